//! What a machine can be told to run.

use firmware::ee::{Elf, ElfError, is_irx};

/// A program, and how to start it.
pub enum Program {
    /// An EE executable. It is told that it is `host:NAME`.
    Elf { image: Vec<u8>, name: String },
    /// An IOP module, run by itself until its start function returns.
    Irx { image: Vec<u8>, name: String },
    /// The boot file of the disc in the drive. A user's ROM decides that for itself, and needs no disc.
    Disc,
}

impl Program {
    /// Tells an executable from a module by the file's contents, and checks it.
    pub fn from_image(image: Vec<u8>, name: &str) -> Result<Self, ElfError> {
        let name = name.to_owned();
        if is_irx(&image) {
            return Ok(Self::Irx { image, name });
        }
        Elf::parse(&image)?;
        Ok(Self::Elf { image, name })
    }
}
