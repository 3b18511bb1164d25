//! ROMDIR, the index of a ROM and of the images from which the IOP restarts.
//!
//! An entry is a name of ten bytes, the size of some details kept elsewhere, and the file's size.
//! The files lie in the same order from the image's start, each on a multiple of 16 bytes.

const ENTRY_BYTES: usize = 16;
const NAME_BYTES: usize = 10;
/// The first entry stands for whatever precedes the directory.
const FIRST_NAME: &[u8] = b"RESET\0\0\0\0\0";

/// The files of an image.
pub struct Directory<'a> {
    image: &'a [u8],
    entries: &'a [[u8; ENTRY_BYTES]],
}

impl<'a> Directory<'a> {
    /// Looks for the directory in `image`.
    pub fn find(image: &'a [u8]) -> Option<Self> {
        let entries = image.as_chunks().0;
        let first = entries.iter().position(|entry| entry.starts_with(FIRST_NAME))?;
        Some(Self { image, entries: &entries[first..] })
    }

    /// The name and contents of each file, up to the first that the image lacks.
    pub fn files(&self) -> impl Iterator<Item = (&'a [u8], &'a [u8])> + use<'a> {
        let (image, mut offset) = (self.image, 0);
        self.entries.iter().take_while(|entry| entry[0] != 0).map_while(move |entry| {
            let name = entry[..NAME_BYTES].split(|&byte| byte == 0).next()?;
            let size = u32::from_le_bytes(*entry.last_chunk()?) as usize;
            let contents = image.get(offset..)?.get(..size)?;
            offset += size.next_multiple_of(ENTRY_BYTES);
            Some((name, contents))
        })
    }

    /// The contents of the file called `name`.
    pub fn file(&self, name: impl AsRef<[u8]>) -> Option<&'a [u8]> {
        self.files().find(|&(each, _)| each == name.as_ref()).map(|(_, contents)| contents)
    }

    /// Makes an image of `files`. The code in `start` comes first, then the directory.
    pub fn pack(start: &[u8], files: &[(&str, &[u8])]) -> Vec<u8> {
        let padded = |bytes: &[u8]| {
            let mut bytes = bytes.to_vec();
            bytes.resize(bytes.len().next_multiple_of(ENTRY_BYTES), 0);
            bytes
        };
        let own =
            [("RESET", start.len()), ("ROMDIR", (files.len() + 4) * ENTRY_BYTES), ("EXTINFO", 0)];
        let sizes = files.iter().map(|&(name, contents)| (name, contents.len()));
        let mut image = padded(start);
        for (name, size) in own.into_iter().chain(sizes).chain([("", 0)]) {
            image.extend(name.bytes().chain([0; NAME_BYTES]).take(NAME_BYTES));
            image.extend([0; 2].into_iter().chain((size as u32).to_le_bytes()));
        }
        image.extend(files.iter().flat_map(|(_, contents)| padded(contents)));
        image
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_are_found_until_the_image_ends() {
        let image = Directory::pack(b"code", &[("FIRST", b"1"), ("TENLETTERS", &[2; 20])]);
        let directory = Directory::find(&image).unwrap();
        assert_eq!(directory.file("FIRST"), Some(&b"1"[..]));
        assert_eq!(directory.file("TENLETTERS"), Some(&[2; 20][..]));
        assert_eq!(Directory::find(&image[..image.len() - 16]).unwrap().file("TENLETTERS"), None);
        assert!(Directory::find(&image[1..]).is_none());
    }
}
