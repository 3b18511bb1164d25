/* An IRX module: one segment linked at 0, and a header that describes it. */
ENTRY(_start)
PHDRS {
    header 0x70000080;
    image PT_LOAD;
}
SECTIONS {
    .iopmod 0 (INFO) : {
        LONG(0xFFFFFFFF) /* no name or version */
        LONG(_start) LONG(0) /* the entry and the global pointer */
        LONG(SIZEOF(.text)) LONG(SIZEOF(.data)) LONG(SIZEOF(.bss)) LONG(0)
    } :header
    .text 0 : { *(.text*) . = ALIGN(16); } :image
    .data : { *(.rodata* .data*) . = ALIGN(16); } :image
    .bss : { *(.bss* COMMON) . = ALIGN(16); } :image
    /DISCARD/ : { *(.MIPS.abiflags .reginfo .pdr .comment .gnu.attributes .mdebug*) }
}
