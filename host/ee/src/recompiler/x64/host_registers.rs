//! What the host's registers hold inside generated code.
//!
//! | register | holds |
//! | --- | --- |
//! | rbp | the address of the [`Registers`](crate::Registers) |
//! | r15 | the downcount: the ticks that are left until the limit |
//! | the GS base | fastmem |
//! | rax, rcx, rdx, xmm0 to xmm7 | scratch |
//! | the rest | guest registers, as an [`Allocation`] says |

use crate::recompiler::analysis;
use crate::reg::{A0, A1, A2, A3, S0, S1, SP, T0, V0, V1};

pub const RAX: u8 = 0;
pub const RCX: u8 = 1;
pub const RDX: u8 = 2;
pub const RBP: u8 = 5;

/// rbx, rsi, rdi and r8 to r14.
pub const SCALAR_HOSTS: [u8; 10] = [3, 6, 7, 8, 9, 10, 11, 12, 13, 14];
/// xmm8 to xmm15.
pub const VECTOR_HOSTS: [u8; 8] = [8, 9, 10, 11, 12, 13, 14, 15];

/// The guest register in each of [`SCALAR_HOSTS`] and [`VECTOR_HOSTS`].
pub type Allocation = analysis::Allocation<{ SCALAR_HOSTS.len() }, { VECTOR_HOSTS.len() }>;

/// The allocation between regions: the registers that compiled C uses most.
pub const DEFAULT_ALLOCATION: Allocation = Allocation {
    scalars: [
        V0 as u8, V1 as u8, A0 as u8, A1 as u8, A2 as u8, A3 as u8, T0 as u8, S0 as u8, S1 as u8,
        SP as u8,
    ],
    vectors: [0; VECTOR_HOSTS.len()],
};
