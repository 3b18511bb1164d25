ENTRY(reset)
SECTIONS {
    . = 0xBFC00000;
    .text : { *(.reset) *(.text*) *(.rodata*) }
    /DISCARD/ : { *(.reginfo .MIPS.abiflags .pdr .comment .gnu.attributes) }
}
