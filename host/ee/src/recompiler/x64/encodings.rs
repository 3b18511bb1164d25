//! dynasmrt mis-encodes some forms, so the unusual ones that the emitters use are checked against a
//! disassembler. The random programs check every form by running it.

use dynasmrt::DynasmApi;
use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter};
use jit::Assembler;

use super::vectors::simd;

fn disassembly(emit: impl FnOnce(&mut Assembler)) -> Vec<String> {
    let mut asm = Assembler::new(0);
    emit(&mut asm);
    let code = asm.finalize().unwrap();
    let show = |instruction| {
        let mut text = String::new();
        IntelFormatter::new().format(&instruction, &mut text);
        text
    };
    Decoder::new(64, &code, DecoderOptions::NONE).into_iter().map(show).collect()
}

#[test]
fn vector_operands_keep_their_order() {
    let text = disassembly(|asm| {
        simd!(asm; vpsubsw 9, 1, 15; vpsrlw 2, 12 => 3; vpsrad 13, 4 => 7; vpshufd 8, 2 => 9; vpsravd 3, 10, 11);
        x64!(asm; vmovhps Rx(9u8), Rx(1u8), [rbp + 8]; vmovq Rx(10u8), Rq(3u8); vmovq Rq(12u8), Rx(2u8));
    });
    let expected = [
        "vpsubsw xmm9,xmm1,xmm15",
        "vpsrlw xmm2,xmm12,3",
        "vpsrad xmm13,xmm4,7",
        "vpshufd xmm8,xmm2,9",
        "vpsravd xmm3,xmm10,xmm11",
        "vmovhps xmm9,xmm1,[rbp+8]",
        "vmovq xmm10,rbx",
        "vmovq r12,xmm2",
    ];
    assert_eq!(text, expected);
}

#[test]
fn fastmem_accesses_wrap_at_32_bits_whatever_the_base() {
    for (base, name) in [(0u8, "eax"), (6, "esi"), (12, "r12d"), (13, "r13d")] {
        let displacement = -4;
        let text = disassembly(|asm| {
            x64!(asm; gs mov [Rd(base) + displacement], Rb(7u8); gs vmovdqa Rx(11u8), [Rd(base) + displacement]);
        });
        assert_eq!(
            text,
            [format!("mov gs:[{name}-4],dil"), format!("vmovdqa xmm11,gs:[{name}-4]")]
        );
    }
}
