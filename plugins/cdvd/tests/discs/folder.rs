use crate::{pack, read};
use cdvd::Folder;
use plugin_api::cdvd::Cdvd;
use plugin_api::{Context, Log, Plugin};
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

/// Writes the disc that the plugin makes of `folder/tree`, and asks genisoimage's reader about it.
fn isoinfo(folder: &Path, arguments: &[&str]) -> Vec<u8> {
    let mut plugin =
        Folder::create(&Context::of::<Folder>().with_log(Log::new(|_, _| {}))).unwrap();
    let sectors = plugin.open(&folder.join("tree")).unwrap().sectors;
    let image = pack::write(folder, "made.iso", read(&mut plugin, 0, sectors).unwrap());
    Command::new("isoinfo").arg("-i").arg(image).args(arguments).output().unwrap().stdout
}

#[test]
fn another_reader_finds_every_file_and_folder() {
    let folder = TempDir::new().unwrap();
    let data = pack::noise(70_001, 1);
    pack::write(folder.path(), "tree/data/deep/big.bin", &data);
    pack::write(folder.path(), "tree/empty", []);
    for number in 0..100 {
        pack::write(
            folder.path(),
            &format!("tree/many/file number {number}.txt"),
            number.to_string(),
        );
    }
    assert!(isoinfo(folder.path(), &["-x", "/DATA/DEEP/BIG.BIN;1"]) == data);
    assert_eq!(isoinfo(folder.path(), &["-x", "/MANY/FILE NUMBER 99.TXT;1"]), b"99");
    let path_table = String::from_utf8(isoinfo(folder.path(), &["-p"])).unwrap();
    let parents: Vec<_> = path_table
        .lines()
        .skip(2)
        .map(|row| row.split_whitespace().collect::<Vec<_>>())
        .map(|row| [row[1], row[3]])
        .collect();
    assert_eq!(parents, [["1", "DATA"], ["1", "MANY"], ["2", "DEEP"]]);
}

#[cfg(unix)]
#[test]
fn links_lead_neither_out_of_the_folder_nor_in_circles() {
    let folder = TempDir::new().unwrap();
    pack::write(folder.path(), "secret", "secret");
    pack::write(folder.path(), "tree/real", "real");
    for (link, target) in
        [("out", "../secret"), ("loop", "."), ("broken", "nothing"), ("alias", "real")]
    {
        std::os::unix::fs::symlink(target, folder.path().join("tree").join(link)).unwrap();
    }
    assert_eq!(isoinfo(folder.path(), &["-f"]), b"/ALIAS;1\n/REAL;1\n");
}
