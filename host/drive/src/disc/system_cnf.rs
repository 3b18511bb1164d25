//! SYSTEM.CNF, the text file that names a disc's program.

use super::DiscError;
use super::iso9660::printable;

/// What the file says.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct SystemCnf {
    /// The boot path as written, such as `cdrom0:\ABCD_123.45;1`.
    pub boot: String,
    /// `VER`.
    pub version: Option<String>,
    /// `VMODE`.
    pub video_mode: Option<String>,
}

impl SystemCnf {
    /// Reads `KEY = value` lines, in any letter case and spacing, and skips all others.
    pub fn parse(bytes: &[u8]) -> Result<Self, DiscError> {
        let (text, ..) = encoding_rs::UTF_8.decode(bytes);
        let value = |wanted: &str| {
            let lines =
                text.split(['\n', '\r', '\0', '\x1A']).filter_map(|line| line.split_once('='));
            let mut values = lines.filter(|(key, _)| key.trim().eq_ignore_ascii_case(wanted));
            // People who write the file by hand add comments, as in other settings files.
            let value = values.next()?.1.split(" #").next()?.trim().trim_matches('"');
            (!value.is_empty()).then(|| printable(value.as_bytes()))
        };
        match value("BOOT2") {
            Some(boot) => Ok(Self { boot, version: value("VER"), video_mode: value("VMODE") }),
            None if value("BOOT").is_some() => Err(DiscError::PlayStation),
            None => Err(DiscError::NoBootLine),
        }
    }

    /// The boot path without its device and version.
    pub fn path_on_disc(&self) -> &str {
        let path = self.boot.split_once(':').map_or(&*self.boot, |(_, path)| path);
        path.split(';').next().unwrap_or_default().trim()
    }

    /// The serial, if the boot file is named after one: `ABCD_123.45` gives `ABCD-12345`. It is
    /// safe as a file name.
    pub fn serial(&self) -> Option<String> {
        let name = self.path_on_disc().rsplit(['\\', '/']).next()?;
        let fits = matches!(name.as_bytes(), [_, _, _, _, b'_' | b'-', _, _, _, b'.', _, _, ..]);
        let serial = name.replace('.', "").replace('_', "-").to_ascii_uppercase();
        let plain = serial.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '-');
        (fits && plain).then_some(serial)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_file_and_serial() {
        let utf16: Vec<u8> = "\u{FEFF}BOOT2=cdrom0:\\ABCD_123.45;1"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        let spellings: [&[u8]; 12] = [
            b"BOOT2 = cdrom0:\\ABCD_123.45;1\r\nVER = 1.00\r\nVMODE = NTSC\r\n",
            b"BOOT2=cdrom0:\\ABCD_123.45;1",
            b"VER = 1.00\nBOOT2     =    cdrom0:\\ABCD_123.45;1   \n\x1A",
            b"BOOT2 = cdrom0:\\ABCD_123.45;2\nx",
            b"BOOT2 = cdrom0:\\ABCD_123.45;1;1\n",
            b"BOOT2 = cdrom0:\\ABCD_123.45\n",
            b"BOOT2 = cdrom:ABCD_123.45;1\0\0\0",
            b"BOOT2 = cdrom0://\\abcd_123.45;1\n",
            b"boot2\t= cdrom0:\\ABCD_123.45;1\rVER = 1.00\r",
            b"BOOT = cdrom:\\OLD.EXE;1\nBOOT2 = cdrom0:\\ABCD_123.45;1",
            b"\xEF\xBB\xBFBOOT2 = cdrom0:\\ABCD_123.45;1",
            &utf16,
        ];
        for spelling in spellings {
            let cnf = SystemCnf::parse(spelling).unwrap();
            let name = cnf.path_on_disc().trim_start_matches(['/', '\\']).to_uppercase();
            assert_eq!((&*name, cnf.serial().as_deref()), ("ABCD_123.45", Some("ABCD-12345")));
        }
    }

    #[test]
    fn only_a_name_shaped_like_a_serial_is_one() {
        let serial =
            |path: &str| SystemCnf::parse(format!("BOOT2={path}").as_bytes()).unwrap().serial();
        assert_eq!(serial("cdrom0:\\GAME\\ABCD-123.45;1").as_deref(), Some("ABCD-12345"));
        assert_eq!(serial("cdrom0:\\MAIN.ELF;1"), None);
        assert_eq!(serial("cdrom0:\\A*:D_123.45;1"), None);
    }

    #[test]
    fn a_comment_is_no_part_of_a_value() {
        assert_eq!(
            SystemCnf::parse(b"BOOT2 = cdrom0:A#1.ELF  # mine").unwrap().boot,
            "cdrom0:A#1.ELF"
        );
    }

    #[test]
    fn boot_without_boot2_marks_a_playstation_disc() {
        assert!(matches!(
            SystemCnf::parse(b"BOOT = cdrom:ABCD_123.45;1"),
            Err(DiscError::PlayStation)
        ));
        assert!(matches!(SystemCnf::parse(b"VER = 1.00"), Err(DiscError::NoBootLine)));
    }
}
