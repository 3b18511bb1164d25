//! What the console's owner has chosen in the OSD, its menu.

/// A language, by the number that programs get.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is a language")]
pub enum Language {
    Japanese,
    #[default]
    English,
    French,
    Spanish,
    German,
    Italian,
    Dutch,
    Portuguese,
}

/// The television's shape, by the number that programs get.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Screen {
    /// 4:3.
    #[default]
    Standard,
    /// 4:3, with wide pictures cropped.
    Full,
    /// 16:9.
    Wide,
}

/// The choices that programs can ask about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is described by its type")]
pub struct OsdConfig {
    pub language: Language,
    pub screen: Screen,
}

impl OsdConfig {
    /// The first byte in either form. Early programs know only whether the language is Japanese.
    fn early_part(self) -> u8 {
        (self.screen as u8) << 1 | u8::from(self.language != Language::Japanese) << 4
    }

    /// As the kernel's `GetOsdConfigParam` gives them.
    pub fn kernel_word(self) -> u32 {
        const HAS_A_LANGUAGE: u32 = 1 << 13;
        u32::from(self.early_part()) | HAS_A_LANGUAGE | (self.language as u32) << 16
    }

    /// As a block of the NVM, which ends with the sum of its bytes.
    pub(super) fn nvm_block(self) -> [u8; 16] {
        const VERSION: u8 = 1 << 5;
        /// Without it, a ROM begins by asking for the language and the time zone.
        const HAS_BEEN_SET_UP: u8 = 1 << 7;
        let mut block = [0; 16];
        block[..3].copy_from_slice(&[
            self.early_part() | VERSION,
            self.language as u8 | VERSION,
            HAS_BEEN_SET_UP,
        ]);
        block[15] = block.iter().fold(0, |sum: u8, &byte| sum.wrapping_add(byte));
        block
    }
}
