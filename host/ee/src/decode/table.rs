//! Every R5900 instruction: its encoding, its operands and the cycles that it is charged.

use super::Operand;

/// What the table says about one instruction.
pub struct Entry {
    pub mnemonic: &'static str,
    pub operands: &'static [Operand],
    pub cycles: u8,
}

macro_rules! instructions {
    ($($group:ident { $($code:literal $op:ident $mnemonic:literal [$($operand:ident)*] $(cycles $cycles:literal)?;)* })*) => {
        /// A set of instructions told apart by one field.
        #[derive(Clone, Copy)]
        pub enum Group { $($group),* }

        /// An instruction, without its operands.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Op { $($($op,)*)* }

        /// Indexed by [`Op`].
        pub static ENTRIES: &[Entry] = &[$($(Entry {
            mnemonic: $mnemonic,
            operands: &[$(Operand::$operand),*],
            cycles: [$($cycles,)? 1][0],
        },)*)*];

        /// Indexed by [`Group`], then by the value of the group's field.
        pub static OPS: [[Op; 64]; [$(Group::$group),*].len()] = [$({
            let mut ops = [Op::Reserved; 64];
            $(ops[$code] = Op::$op;)*
            ops
        }),*];
    };
}

instructions! {
    // By the top six bits.
    Primary {
        0x02 J "j" [Far];
        0x03 Jal "jal" [Far];
        0x04 Beq "beq" [Rs Rt Near];
        0x05 Bne "bne" [Rs Rt Near];
        0x06 Blez "blez" [Rs Near];
        0x07 Bgtz "bgtz" [Rs Near];
        0x08 Addi "addi" [RtOut Rs Signed];
        0x09 Addiu "addiu" [RtOut Rs Signed];
        0x0A Slti "slti" [RtOut Rs Signed];
        0x0B Sltiu "sltiu" [RtOut Rs Signed];
        0x0C Andi "andi" [RtOut Rs Unsigned];
        0x0D Ori "ori" [RtOut Rs Unsigned];
        0x0E Xori "xori" [RtOut Rs Unsigned];
        0x0F Lui "lui" [RtOut Unsigned];
        0x14 Beql "beql" [Rs Rt Near];
        0x15 Bnel "bnel" [Rs Rt Near];
        0x16 Blezl "blezl" [Rs Near];
        0x17 Bgtzl "bgtzl" [Rs Near];
        0x18 Daddi "daddi" [RtOut Rs Signed];
        0x19 Daddiu "daddiu" [RtOut Rs Signed];
        0x1A Ldl "ldl" [RtMerged Address];
        0x1B Ldr "ldr" [RtMerged Address];
        0x1E Lq "lq" [QtOut Address];
        0x1F Sq "sq" [Qt Address];
        0x20 Lb "lb" [RtOut Address];
        0x21 Lh "lh" [RtOut Address];
        0x22 Lwl "lwl" [RtMerged Address];
        0x23 Lw "lw" [RtOut Address];
        0x24 Lbu "lbu" [RtOut Address];
        0x25 Lhu "lhu" [RtOut Address];
        0x26 Lwr "lwr" [RtMerged Address];
        0x27 Lwu "lwu" [RtOut Address];
        0x28 Sb "sb" [Rt Address];
        0x29 Sh "sh" [Rt Address];
        0x2A Swl "swl" [Rt Address];
        0x2B Sw "sw" [Rt Address];
        0x2C Sdl "sdl" [Rt Address];
        0x2D Sdr "sdr" [Rt Address];
        0x2E Swr "swr" [Rt Address];
        0x2F Cache "cache" [Hint Address];
        0x31 Lwc1 "lwc1" [Ft Address];
        0x33 Pref "pref" [Hint Address];
        0x36 Lqc2 "lqc2" [Vt Address];
        0x37 Ld "ld" [RtOut Address];
        0x39 Swc1 "swc1" [Ft Address];
        0x3E Sqc2 "sqc2" [Vt Address];
        0x3F Sd "sd" [Rt Address];
    }
    // By the function field.
    Special {
        0x00 Sll "sll" [Rd Rt Shift];
        0x02 Srl "srl" [Rd Rt Shift];
        0x03 Sra "sra" [Rd Rt Shift];
        0x04 Sllv "sllv" [Rd Rt Rs];
        0x06 Srlv "srlv" [Rd Rt Rs];
        0x07 Srav "srav" [Rd Rt Rs];
        0x08 Jr "jr" [Rs];
        0x09 Jalr "jalr" [Rd Rs];
        0x0A Movz "movz" [RdMerged Rs Rt];
        0x0B Movn "movn" [RdMerged Rs Rt];
        0x0C Syscall "syscall" [];
        0x0D Break "break" [];
        0x0F Sync "sync" [];
        0x10 Mfhi "mfhi" [Rd];
        0x11 Mthi "mthi" [Rs];
        0x12 Mflo "mflo" [Rd];
        0x13 Mtlo "mtlo" [Rs];
        0x14 Dsllv "dsllv" [Rd Rt Rs];
        0x16 Dsrlv "dsrlv" [Rd Rt Rs];
        0x17 Dsrav "dsrav" [Rd Rt Rs];
        0x18 Mult "mult" [Rd Rs Rt] cycles 2;
        0x19 Multu "multu" [Rd Rs Rt] cycles 2;
        0x1A Div "div" [Rs Rt] cycles 20;
        0x1B Divu "divu" [Rs Rt] cycles 20;
        0x20 Add "add" [Rd Rs Rt];
        0x21 Addu "addu" [Rd Rs Rt];
        0x22 Sub "sub" [Rd Rs Rt];
        0x23 Subu "subu" [Rd Rs Rt];
        0x24 And "and" [Rd Rs Rt];
        0x25 Or "or" [Rd Rs Rt];
        0x26 Xor "xor" [Rd Rs Rt];
        0x27 Nor "nor" [Rd Rs Rt];
        0x28 Mfsa "mfsa" [Rd];
        0x29 Mtsa "mtsa" [Rs];
        0x2A Slt "slt" [Rd Rs Rt];
        0x2B Sltu "sltu" [Rd Rs Rt];
        0x2C Dadd "dadd" [Rd Rs Rt];
        0x2D Daddu "daddu" [Rd Rs Rt];
        0x2E Dsub "dsub" [Rd Rs Rt];
        0x2F Dsubu "dsubu" [Rd Rs Rt];
        0x30 Tge "tge" [Rs Rt];
        0x31 Tgeu "tgeu" [Rs Rt];
        0x32 Tlt "tlt" [Rs Rt];
        0x33 Tltu "tltu" [Rs Rt];
        0x34 Teq "teq" [Rs Rt];
        0x36 Tne "tne" [Rs Rt];
        0x38 Dsll "dsll" [Rd Rt Shift];
        0x3A Dsrl "dsrl" [Rd Rt Shift];
        0x3B Dsra "dsra" [Rd Rt Shift];
        0x3C Dsll32 "dsll32" [Rd Rt Shift];
        0x3E Dsrl32 "dsrl32" [Rd Rt Shift];
        0x3F Dsra32 "dsra32" [Rd Rt Shift];
    }
    // By the rt field.
    Regimm {
        0x00 Bltz "bltz" [Rs Near];
        0x01 Bgez "bgez" [Rs Near];
        0x02 Bltzl "bltzl" [Rs Near];
        0x03 Bgezl "bgezl" [Rs Near];
        0x08 Tgei "tgei" [Rs Signed];
        0x09 Tgeiu "tgeiu" [Rs Signed];
        0x0A Tlti "tlti" [Rs Signed];
        0x0B Tltiu "tltiu" [Rs Signed];
        0x0C Teqi "teqi" [Rs Signed];
        0x0E Tnei "tnei" [Rs Signed];
        0x10 Bltzal "bltzal" [Rs Near];
        0x11 Bgezal "bgezal" [Rs Near];
        0x12 Bltzall "bltzall" [Rs Near];
        0x13 Bgezall "bgezall" [Rs Near];
        0x18 Mtsab "mtsab" [Rs Unsigned];
        0x19 Mtsah "mtsah" [Rs Unsigned];
    }
    // By the function field.
    Mmi {
        0x00 Madd "madd" [Rd Rs Rt] cycles 2;
        0x01 Maddu "maddu" [Rd Rs Rt] cycles 2;
        0x04 Plzcw "plzcw" [Rd Rs];
        0x10 Mfhi1 "mfhi1" [Rd];
        0x11 Mthi1 "mthi1" [Rs];
        0x12 Mflo1 "mflo1" [Rd];
        0x13 Mtlo1 "mtlo1" [Rs];
        0x18 Mult1 "mult1" [Rd Rs Rt] cycles 2;
        0x19 Multu1 "multu1" [Rd Rs Rt] cycles 2;
        0x1A Div1 "div1" [Rs Rt] cycles 20;
        0x1B Divu1 "divu1" [Rs Rt] cycles 20;
        0x20 Madd1 "madd1" [Rd Rs Rt] cycles 2;
        0x21 Maddu1 "maddu1" [Rd Rs Rt] cycles 2;
        0x31 PmthlLw "pmthl.lw" [Qs];
        0x34 Psllh "psllh" [Qd Qt Shift];
        0x36 Psrlh "psrlh" [Qd Qt Shift];
        0x37 Psrah "psrah" [Qd Qt Shift];
        0x3C Psllw "psllw" [Qd Qt Shift];
        0x3E Psrlw "psrlw" [Qd Qt Shift];
        0x3F Psraw "psraw" [Qd Qt Shift];
    }
    // By the shift field, as are the four groups that follow.
    Pmfhl {
        0x00 PmfhlLw "pmfhl.lw" [Qd];
        0x01 PmfhlUw "pmfhl.uw" [Qd];
        0x02 PmfhlSlw "pmfhl.slw" [Qd];
        0x03 PmfhlLh "pmfhl.lh" [Qd];
        0x04 PmfhlSh "pmfhl.sh" [Qd];
    }
    Mmi0 {
        0x00 Paddw "paddw" [Qd Qs Qt];
        0x01 Psubw "psubw" [Qd Qs Qt];
        0x02 Pcgtw "pcgtw" [Qd Qs Qt];
        0x03 Pmaxw "pmaxw" [Qd Qs Qt];
        0x04 Paddh "paddh" [Qd Qs Qt];
        0x05 Psubh "psubh" [Qd Qs Qt];
        0x06 Pcgth "pcgth" [Qd Qs Qt];
        0x07 Pmaxh "pmaxh" [Qd Qs Qt];
        0x08 Paddb "paddb" [Qd Qs Qt];
        0x09 Psubb "psubb" [Qd Qs Qt];
        0x0A Pcgtb "pcgtb" [Qd Qs Qt];
        0x10 Paddsw "paddsw" [Qd Qs Qt];
        0x11 Psubsw "psubsw" [Qd Qs Qt];
        0x12 Pextlw "pextlw" [Qd Qs Qt];
        0x13 Ppacw "ppacw" [Qd Qs Qt];
        0x14 Paddsh "paddsh" [Qd Qs Qt];
        0x15 Psubsh "psubsh" [Qd Qs Qt];
        0x16 Pextlh "pextlh" [Qd Qs Qt];
        0x17 Ppach "ppach" [Qd Qs Qt];
        0x18 Paddsb "paddsb" [Qd Qs Qt];
        0x19 Psubsb "psubsb" [Qd Qs Qt];
        0x1A Pextlb "pextlb" [Qd Qs Qt];
        0x1B Ppacb "ppacb" [Qd Qs Qt];
        0x1E Pext5 "pext5" [Qd Qt];
        0x1F Ppac5 "ppac5" [Qd Qt];
    }
    Mmi1 {
        0x01 Pabsw "pabsw" [Qd Qt];
        0x02 Pceqw "pceqw" [Qd Qs Qt];
        0x03 Pminw "pminw" [Qd Qs Qt];
        0x04 Padsbh "padsbh" [Qd Qs Qt];
        0x05 Pabsh "pabsh" [Qd Qt];
        0x06 Pceqh "pceqh" [Qd Qs Qt];
        0x07 Pminh "pminh" [Qd Qs Qt];
        0x0A Pceqb "pceqb" [Qd Qs Qt];
        0x10 Padduw "padduw" [Qd Qs Qt];
        0x11 Psubuw "psubuw" [Qd Qs Qt];
        0x12 Pextuw "pextuw" [Qd Qs Qt];
        0x14 Padduh "padduh" [Qd Qs Qt];
        0x15 Psubuh "psubuh" [Qd Qs Qt];
        0x16 Pextuh "pextuh" [Qd Qs Qt];
        0x18 Paddub "paddub" [Qd Qs Qt];
        0x19 Psubub "psubub" [Qd Qs Qt];
        0x1A Pextub "pextub" [Qd Qs Qt];
        0x1B Qfsrv "qfsrv" [Qd Qs Qt];
    }
    Mmi2 {
        0x00 Pmaddw "pmaddw" [Qd Qs Qt] cycles 2;
        0x02 Psllvw "psllvw" [Qd Qt Qs];
        0x03 Psrlvw "psrlvw" [Qd Qt Qs];
        0x04 Pmsubw "pmsubw" [Qd Qs Qt] cycles 2;
        0x08 Pmfhi "pmfhi" [Qd];
        0x09 Pmflo "pmflo" [Qd];
        0x0A Pinth "pinth" [Qd Qs Qt];
        0x0C Pmultw "pmultw" [Qd Qs Qt] cycles 2;
        0x0D Pdivw "pdivw" [Qs Qt] cycles 20;
        0x0E Pcpyld "pcpyld" [Qd Qs Qt];
        0x10 Pmaddh "pmaddh" [Qd Qs Qt] cycles 2;
        0x11 Phmadh "phmadh" [Qd Qs Qt] cycles 2;
        0x12 Pand "pand" [Qd Qs Qt];
        0x13 Pxor "pxor" [Qd Qs Qt];
        0x14 Pmsubh "pmsubh" [Qd Qs Qt] cycles 2;
        0x15 Phmsbh "phmsbh" [Qd Qs Qt] cycles 2;
        0x1A Pexeh "pexeh" [Qd Qt];
        0x1B Prevh "prevh" [Qd Qt];
        0x1C Pmulth "pmulth" [Qd Qs Qt] cycles 2;
        0x1D Pdivbw "pdivbw" [Qs Qt] cycles 20;
        0x1E Pexew "pexew" [Qd Qt];
        0x1F Prot3w "prot3w" [Qd Qt];
    }
    Mmi3 {
        0x00 Pmadduw "pmadduw" [Qd Qs Qt] cycles 2;
        0x03 Psravw "psravw" [Qd Qt Qs];
        0x08 Pmthi "pmthi" [Qs];
        0x09 Pmtlo "pmtlo" [Qs];
        0x0A Pinteh "pinteh" [Qd Qs Qt];
        0x0C Pmultuw "pmultuw" [Qd Qs Qt] cycles 2;
        0x0D Pdivuw "pdivuw" [Qs Qt] cycles 20;
        0x0E Pcpyud "pcpyud" [Qd Qs Qt];
        0x12 Por "por" [Qd Qs Qt];
        0x13 Pnor "pnor" [Qd Qs Qt];
        0x1A Pexch "pexch" [Qd Qt];
        0x1B Pcpyh "pcpyh" [Qd Qt];
        0x1E Pexcw "pexcw" [Qd Qt];
    }
    // The coprocessors go by the rs field, their branches by rt and their operations by function.
    Cop0 {
        0x00 Mfc0 "mfc0" [RtOut Control];
        0x04 Mtc0 "mtc0" [Rt Control];
    }
    Cop0Branch {
        0x00 Bc0f "bc0f" [Near];
        0x01 Bc0t "bc0t" [Near];
        0x02 Bc0fl "bc0fl" [Near];
        0x03 Bc0tl "bc0tl" [Near];
    }
    Cop0Operation {
        0x01 Tlbr "tlbr" [];
        0x02 Tlbwi "tlbwi" [];
        0x06 Tlbwr "tlbwr" [];
        0x08 Tlbp "tlbp" [];
        0x18 Eret "eret" [];
        0x38 Ei "ei" [];
        0x39 Di "di" [];
    }
    Cop1 {
        0x00 Mfc1 "mfc1" [RtOut Fs];
        0x02 Cfc1 "cfc1" [RtOut Control];
        0x04 Mtc1 "mtc1" [Rt Fs];
        0x06 Ctc1 "ctc1" [Rt Control];
    }
    Cop1Branch {
        0x00 Bc1f "bc1f" [Near];
        0x01 Bc1t "bc1t" [Near];
        0x02 Bc1fl "bc1fl" [Near];
        0x03 Bc1tl "bc1tl" [Near];
    }
    Cop1Single {
        0x00 AddS "add.s" [Fd Fs Ft];
        0x01 SubS "sub.s" [Fd Fs Ft];
        0x02 MulS "mul.s" [Fd Fs Ft];
        0x03 DivS "div.s" [Fd Fs Ft] cycles 7;
        0x04 SqrtS "sqrt.s" [Fd Ft] cycles 7;
        0x05 AbsS "abs.s" [Fd Fs];
        0x06 MovS "mov.s" [Fd Fs];
        0x07 NegS "neg.s" [Fd Fs];
        0x16 RsqrtS "rsqrt.s" [Fd Fs Ft] cycles 13;
        0x18 AddaS "adda.s" [Fs Ft];
        0x19 SubaS "suba.s" [Fs Ft];
        0x1A MulaS "mula.s" [Fs Ft];
        0x1C MaddS "madd.s" [Fd Fs Ft];
        0x1D MsubS "msub.s" [Fd Fs Ft];
        0x1E MaddaS "madda.s" [Fs Ft];
        0x1F MsubaS "msuba.s" [Fs Ft];
        0x24 CvtWS "cvt.w.s" [Fd Fs];
        0x28 MaxS "max.s" [Fd Fs Ft];
        0x29 MinS "min.s" [Fd Fs Ft];
        0x30 CFalseS "c.f.s" [Fs Ft];
        0x32 CEqS "c.eq.s" [Fs Ft];
        0x34 CLtS "c.lt.s" [Fs Ft];
        0x36 CLeS "c.le.s" [Fs Ft];
    }
    Cop1Word {
        0x20 CvtSW "cvt.s.w" [Fd Fs];
    }
    Cop2 {
        0x01 Qmfc2 "qmfc2" [QtOut Vd];
        0x02 Cfc2 "cfc2" [RtOut Control];
        0x05 Qmtc2 "qmtc2" [Qt Vd];
        0x06 Ctc2 "ctc2" [Rt Control];
    }
    Cop2Branch {
        0x00 Bc2f "bc2f" [Near];
        0x01 Bc2t "bc2t" [Near];
        0x02 Bc2fl "bc2fl" [Near];
        0x03 Bc2tl "bc2tl" [Near];
    }
    // Encodings that no one field selects.
    Other {
        0x00 Reserved "reserved" [];
        0x01 Undefined "undefined" [];
        0x02 VuMacro "vu.macro" [];
    }
}
