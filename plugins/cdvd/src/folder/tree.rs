//! Lists a folder's contents in the order in which ISO 9660 wants them.

use plugin_api::{Error, Log, Result};
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A path table numbers folders in 16 bits, and no disc comes near this many files.
const MAX_NODES: usize = 65_535;
/// What fits a directory record.
const MAX_NAME_BYTES: usize = 220;

/// A file or folder. Nodes are listed level by level, and by name within a folder.
pub struct Node {
    pub path: PathBuf,
    /// As the disc has it: in capitals, and a file's with a version.
    pub name: Vec<u8>,
    pub is_folder: bool,
    pub parent: usize,
    pub children: Range<usize>,
    /// A folder's is known once its records are laid out.
    pub bytes: u32,
    pub sector: u32,
}

/// The root, then everything below it. What a disc cannot hold is left out with a warning.
pub fn scan(root: &Path, log: &Log) -> Result<Vec<Node>> {
    let root = root.canonicalize()?;
    let mut nodes = vec![Node::new(root.clone(), vec![0], None, 0)];
    let mut index = 0;
    while let Some(node) = nodes.get(index) {
        if node.is_folder {
            let mut children = Vec::new();
            let unreadable =
                |error| Error::new(format!("cannot list {}: {error}", node.path.display()));
            for entry in fs::read_dir(&node.path).map_err(unreadable)?.take(MAX_NODES) {
                let path = entry.map_err(unreadable)?.path();
                match Node::of_child(&path, &root, index) {
                    Ok(child) => children.push(child),
                    Err(reason) => {
                        log.warn(format!("{} is left off the disc: {reason}", path.display()))
                    }
                }
            }
            children.sort_by(|a, b| (&a.name, &a.path).cmp(&(&b.name, &b.path)));
            nodes[index].children = nodes.len()..nodes.len() + children.len();
            nodes.extend(children);
        }
        if nodes.len() > MAX_NODES {
            return Err(Error::new(format!(
                "it holds more than {MAX_NODES} files and folders, too many for a disc"
            )));
        }
        index += 1;
    }
    Ok(nodes)
}

impl Node {
    fn new(path: PathBuf, name: Vec<u8>, file_bytes: Option<u32>, parent: usize) -> Self {
        let (is_folder, bytes) = (file_bytes.is_none(), file_bytes.unwrap_or(0));
        Self { path, name, is_folder, parent, children: 0..0, bytes, sector: 0 }
    }

    fn of_child(path: &Path, root: &Path, parent: usize) -> Result<Self> {
        let metadata = fs::metadata(path)?;
        // A guest must not reach the user's other files, and links to folders can loop.
        if path.is_symlink() && (metadata.is_dir() || !path.canonicalize()?.starts_with(root)) {
            return Err(Error::new("it is a link to a folder, or to a file elsewhere"));
        }
        let mut name = path.file_name().unwrap_or_default().as_encoded_bytes().to_ascii_uppercase();
        if name.len() > MAX_NAME_BYTES {
            return Err(Error::new("its name is too long"));
        }
        if metadata.is_dir() {
            return Ok(Self::new(path.into(), name, None, parent));
        }
        let bytes = u32::try_from(metadata.len()).ok().filter(|_| metadata.is_file());
        let bytes = bytes.ok_or(Error::new("it is not a plain file under 4 GiB"))?;
        // Some tools keep the version when they extract a disc.
        if !name.ends_with(b";1") {
            name.extend(b";1");
        }
        Ok(Self::new(path.into(), name, Some(bytes), parent))
    }
}
