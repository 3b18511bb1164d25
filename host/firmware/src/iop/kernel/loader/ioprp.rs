//! The images with which a program restarts the IOP (`IOPRP*.IMG`), and what is taken from them.
//!
//! A console boots the modules that the list `IOPBTCONF` names, each from an image if one has it.
//! Here the [`RESIDENT`] modules are always the built-in ones, which behave as the image's
//! [`Release`] would. Every other module in the list really runs.

use crate::iop::abi::Release;
use crate::iop::os::reboot::NamedFile;
use crate::rom::Directory;

/// The modules of a console's own list, and their later variants. All are built in.
#[rustfmt::skip]
pub const RESIDENT: &[&str] = &[
    "SYSMEM", "LOADCORE", "EXCEPMAN", "INTRMANP", "INTRMANI", "SSBUSC", "DMACMAN", "TIMEMANP",
    "TIMEMANI", "SYSCLIB", "HEAPLIB", "EECONF", "THREADMAN", "VBLANK", "IOMAN", "MODLOAD", "ROMDRV",
    "ADDDRV", "STDIO", "SIFMAN", "IGREETING", "SIFCMD", "XSIFCMD", "REBOOT", "LOADFILE", "XLOADFILE",
    "CDVDMAN", "XCDVDMAN", "NCDVDMAN", "CDVDFSV", "XCDVDFSV", "SIFINIT", "FILEIO", "XFILEIO",
    "SECRMAN", "EESYNC",
];

/// A longer list than this comes only from a damaged image.
const MAX_MODULES: usize = 64;

impl Release {
    fn parse(digits: &[u8]) -> Option<Self> {
        let number = str::from_utf8(digits).ok()?.parse().ok()?;
        (1000..10_000).contains(&number).then_some(Self(number))
    }

    /// Sony's modules hold a tag such as `PsIIfileio  2710`.
    fn in_tag(module: &[u8]) -> Option<Self> {
        memchr::memmem::find_iter(module, b"PsII")
            .find_map(|at| Self::parse(module.get(at + 12..at + 16)?))
    }

    /// Images are named like `IOPRP27.IMG` or `DNAS271.IMG`.
    fn in_name(path: &[u8]) -> Option<Self> {
        let name = path.rsplit(|byte| b":/\\".contains(byte)).next()?.to_ascii_uppercase();
        let rest = name.strip_prefix(b"IOPRP").or(name.strip_prefix(b"DNAS"))?;
        let digits = rest.iter().copied().take_while(u8::is_ascii_digit).chain([b'0'; 3]);
        Self::parse(&digits.take(4).collect::<Vec<_>>())
    }
}

fn find<'a>(images: &'a [NamedFile], name: &[u8]) -> Option<&'a [u8]> {
    images.iter().find_map(|image| Directory::find(&image.contents)?.file(name))
}

/// The release that `images` belong to.
pub fn release(images: &[NamedFile]) -> Release {
    let tagged = || images.iter().find_map(|image| Release::in_tag(&image.contents));
    let named = || images.iter().find_map(|image| Release::in_name(&image.name));
    find(images, b"FILEIO")
        .and_then(Release::in_tag)
        .or_else(tagged)
        .or_else(named)
        .unwrap_or_default()
}

/// The modules to run, in order. One that no image has is empty, and is looked for in `rom0:`.
pub fn modules(images: &[NamedFile]) -> Vec<NamedFile> {
    let lines = find(images, b"IOPBTCONF").unwrap_or_default().split(|&byte| byte == b'\n');
    // The other lines are comments, and addresses for the kernel.
    let names = lines
        .map(<[u8]>::trim_ascii)
        .filter(|line| line.first().is_some_and(u8::is_ascii_alphanumeric));
    names
        .filter(|&name| !RESIDENT.iter().any(|resident| resident.as_bytes() == name))
        .take(MAX_MODULES)
        .map(|name| NamedFile {
            name: name.into(),
            contents: find(images, name).unwrap_or_default().into(),
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn image(name: &str, files: &[(&str, &[u8])]) -> NamedFile {
        NamedFile { name: name.into(), contents: Directory::pack(&[], files) }
    }

    #[test]
    fn the_release_is_fileios_then_any_modules_then_the_names() {
        let tags: [(&str, &[u8]); 2] =
            [("SYSMEM", b"PsIIsysmem  2500"), ("FILEIO", b"PsIIfileio  2550")];
        for (name, files, expected) in [
            ("cdrom0:\\IOPRP300.IMG;1", &tags[..], 2550),
            ("cdrom0:\\IOPRP300.IMG;1", &tags[..1], 2500),
            ("cdrom0:\\MOD2\\IOPRP21.IMG;1", &[], 2100),
            ("host:dnas271.img", &[], 2710),
            ("cdrom0:\\IOPRP.IMG;1", &[], 0),
        ] {
            assert_eq!(release(&[image(name, files)]), Release(expected), "{name}");
        }
    }

    #[test]
    fn only_listed_modules_that_are_not_built_in_run() {
        let list = b"@800\r\nSYSMEM\r\n# a note\r\nOWN\r\nCDVDMAN\r\nSIO2MAN\r\n";
        let files: [(&str, &[u8]); 3] = [("CDVDMAN", b"1"), ("OWN", b"2"), ("UNLISTED", b"3")];
        let module =
            |name: &str, contents: &str| NamedFile { name: name.into(), contents: contents.into() };
        assert_eq!(modules(&[image("a", &files)]), []);
        assert_eq!(
            modules(&[image("a", &files), image("b", &[("IOPBTCONF", list)])]),
            [module("OWN", "2"), module("SIO2MAN", "")]
        );
    }
}
