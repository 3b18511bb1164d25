use crate::pack::{self, SECTOR};
use crate::{open, read_all};
use std::fs;
use tempfile::TempDir;

/// A CSO, a ZSO, a gzip file and two CHDs.
fn packed_images(folder: &TempDir) -> (Vec<u8>, [Vec<u8>; 5]) {
    let iso = pack::iso(folder.path(), &[("DATA.BIN", &pack::noise(50_000, 1))]);
    pack::run(folder.path(), "gzip -k disc.iso");
    pack::run(folder.path(), "chdman createcd -i disc.iso -o cd.chd -hs 4896");
    pack::run(folder.path(), "chdman createraw -i disc.iso -o dvd.chd -hs 4096 -us 2048");
    let [gzip, cd, dvd] = ["disc.iso.gz", "cd.chd", "dvd.chd"]
        .map(|name| fs::read(folder.path().join(name)).unwrap());
    let [cso, zso] = [b"CISO", b"ZISO"].map(|magic| pack::compress(&iso, magic, 1, SECTOR, 0));
    (iso, [cso, zso, gzip, cd, dvd])
}

#[test]
fn a_truncated_image_is_called_that_when_opened() {
    let folder = TempDir::new().unwrap();
    let (iso, images) = packed_images(&folder);
    let cuts = images.iter().flat_map(|image| {
        [10, 100, image.len() / 2, image.len() - 5].map(|length| &image[..length])
    });
    for cut in cuts.chain([&iso[..20_000]]) {
        let message = open(&pack::write(folder.path(), "cut", cut)).err().unwrap().to_string();
        assert!(
            message.contains("cut: ") && message.contains("truncated"),
            "{} bytes: {message}",
            cut.len()
        );
    }
}

#[test]
fn corruption_anywhere_gives_an_error_or_where_nothing_checks_it_wrong_data() {
    let folder = TempDir::new().unwrap();
    let (iso, images) = packed_images(&folder);
    for (image, has_checksums) in images.iter().zip([false, false, true, true, true]) {
        let ends = (4..64).step_by(3).chain((1..40).step_by(4).map(|back| image.len() - back));
        let mut errors = 0;
        for position in ends.chain((200..image.len()).step_by(image.len() / 12)) {
            let mut corrupt = image.clone();
            corrupt[position] ^= 0x55;
            match read_all(&pack::write(folder.path(), "corrupt", corrupt)) {
                Ok(data) => assert!(
                    !has_checksums || data.starts_with(&iso) || iso.starts_with(&data),
                    "{position}"
                ),
                Err(_) => errors += 1,
            }
        }
        assert!(errors > 5, "{errors}");
    }
}

#[test]
fn what_is_not_an_image_is_refused_with_advice() {
    let folder = TempDir::new().unwrap();
    for (bytes, cause) in [
        (&b""[..], "the file is empty"),
        (b"PK\x03\x04", "extract the disc image"),
        (b"MEDIA DESCRIPTOR", "open the .mdf"),
        (&pack::noise(100_000, 1), "no ISO 9660 volume descriptor"),
    ] {
        let message = open(&pack::write(folder.path(), "file", bytes)).err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(!cdvd::recognises(&folder.path().join("file")));
    assert!(cdvd::recognises(&pack::write(folder.path(), "cut.ISO", [0; 100])));
}

#[test]
fn a_chd_without_its_parent_says_so() {
    let folder = TempDir::new().unwrap();
    packed_images(&folder);
    pack::run(
        folder.path(),
        "chdman createraw -i disc.iso -o tree/child.chd -op dvd.chd -hs 4096 -us 2048",
    );
    let message = open(&folder.path().join("tree/child.chd")).err().unwrap().to_string();
    assert!(message.contains("parent CHD, which is not in its folder"), "{message}");
}
