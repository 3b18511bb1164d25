//! The EE's system calls, and the exports and RPC functions of the ROM's modules, by number and by
//! the name that ps2sdk gives each. Dispatch, logs, the report and the coverage page read these tables.

/// How much of a call the firmware has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Support {
    Implemented,
    /// It does nothing and always gives the same answer, for this reason.
    Constant(&'static str),
    /// It is reported as unimplemented. The text says why no game needs it.
    Missing(&'static str),
}

/// One call.
pub struct Row {
    pub number: u8,
    pub name: &'static str,
    pub support: Support,
}

/// The calls of the EE's kernel, or of one library or RPC server on the IOP.
pub struct Table {
    pub library: &'static str,
    pub rows: &'static [Row],
}

impl Table {
    /// The row of the call with this number, if the SDK names one.
    pub fn row(&self, number: u8) -> Option<&'static Row> {
        self.rows.iter().find(|row| row.number == number)
    }
}

/// Makes an enum of a library's calls, and its [`Table`]. A row is a number and a name, and then a
/// [`Support`] unless the call is implemented. `as "name"` is for a name that the SDK gives twice.
macro_rules! table {
    ($type:ident $library:literal {
        $($number:literal $call:ident $(as $name:literal)? $(: $support:ident($why:literal))?,)*
    }) => {
        #[doc = concat!("The calls of `", $library, "`.")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        #[allow(non_camel_case_types, clippy::enum_variant_names, clippy::upper_case_acronyms, reason = "the SDK's names")]
        pub enum $type {
            $($call = $number,)*
        }

        impl $type {
            pub const TABLE: super::Table = super::Table {
                library: $library,
                rows: &[$(super::Row {
                    number: $number,
                    name: [$($name,)? stringify!($call)][0],
                    support: [$(super::Support::$support($why),)? super::Support::Implemented][0],
                },)*],
            };

            /// The call that a guest asks for with a word.
            pub fn from_word(number: u32) -> Option<Self> {
                Self::try_from(u8::try_from(number).ok()?).ok()
            }
        }

        impl TryFrom<u8> for $type {
            type Error = u8;

            fn try_from(number: u8) -> Result<Self, u8> {
                match number {
                    $($number => Ok(Self::$call),)*
                    _ => Err(number),
                }
            }
        }
    };
}

mod cdvd;
mod ee;
mod kernel;
mod rpc;
mod sio2;
mod sound;
mod threads;

pub use self::cdvd::*;
pub use self::ee::*;
pub use self::kernel::*;
pub use self::rpc::*;
pub use self::sio2::*;
pub use self::sound::*;
pub use self::threads::*;

/// The tables of system calls and exports, the EE's first.
pub const TABLES: &[Table] = &[
    Syscall::TABLE,
    Sysmem::TABLE,
    Loadcore::TABLE,
    Excepman::TABLE,
    Intrman::TABLE,
    Ssbusc::TABLE,
    Dmacman::TABLE,
    Timrman::TABLE,
    Sysclib::TABLE,
    Heaplib::TABLE,
    Thbase::TABLE,
    Thevent::TABLE,
    Thsemap::TABLE,
    Thmsgbx::TABLE,
    Thfpool::TABLE,
    Thvpool::TABLE,
    Vblank::TABLE,
    Ioman::TABLE,
    Modload::TABLE,
    Stdio::TABLE,
    Sifman::TABLE,
    Sifcmd::TABLE,
    Romdrv::TABLE,
    Secrman::TABLE,
    Cdvdman::TABLE,
    Cdvdfsv::TABLE,
    Sio2man::TABLE,
    Mtapman::TABLE,
    Padman::TABLE,
    Mcman::TABLE,
    Libsd::TABLE,
];

/// The row of a library's call, if the SDK names one with this number.
pub fn find(library: &str, number: u8) -> Option<&'static Row> {
    TABLES.iter().find(|table| table.library == library)?.row(number)
}
