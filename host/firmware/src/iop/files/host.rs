//! `host:`, a folder of the host. Names match in any letter case and with either slash, and
//! cap-std keeps links from leading out of it.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use cap_std::ambient_authority;
use cap_std::fs::{Dir, File, Metadata, OpenOptions};

use super::{saved, sought};
use crate::iop::Options;
use crate::iop::module::*;

const MAX_OPEN_FILES: u32 = 64;

/// After this many warnings a program is searching for files, and more would only be noise.
const MAX_WARNINGS: u32 = 8;

/// The `host:` device.
#[derive(Default)]
pub struct HostFiles {
    open: BTreeMap<u32, OpenFile>,
    options: Options,
    warnings: u32,
    has_refused_a_change: bool,
}

struct OpenFile {
    /// As the guest spelt it.
    path: Vec<u8>,
    flags: OpenFlags,
    position: u64,
    /// `None` from the loading of a state until the file is next used.
    file: Option<File>,
}

impl From<io::Error> for Errno {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => Self::ENOENT,
            ErrorKind::PermissionDenied => Self::EACCES,
            ErrorKind::AlreadyExists => Self::EEXIST,
            ErrorKind::NotADirectory => Self::ENOTDIR,
            ErrorKind::IsADirectory => Self::EISDIR,
            ErrorKind::DirectoryNotEmpty => Self::ENOTEMPTY,
            ErrorKind::StorageFull => Self::ENOSPC,
            ErrorKind::InvalidInput => Self::EINVAL,
            _ => Self::EIO,
        }
    }
}

impl HostFiles {
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), ..Self::default() }
    }

    /// Sets the options, which are no part of a save state.
    pub fn configure(&mut self, options: &Options) {
        self.options = options.clone();
    }

    pub fn save(&self) -> Vec<saved::HostFile> {
        let Self { open, options: _, warnings: _, has_refused_a_change: _ } = self;
        let files = open.iter().map(|(&handle, OpenFile { path, flags, position, file: _ })| {
            saved::HostFile { handle, path: path.clone(), flags: flags.bits(), position: *position }
        });
        files.collect()
    }

    /// Its files are opened again when next used, so [`Self::configure`] has to come first.
    pub fn restore(saved: Vec<saved::HostFile>) -> Self {
        let open = saved.into_iter().map(|saved::HostFile { handle, path, flags, position }| {
            // Only these outlast the opening, and others would let a state create or truncate a file.
            let flags =
                OpenFlags::from_bits_truncate(flags) & (OpenFlags::O_WRONLY | OpenFlags::O_APPEND);
            (handle, OpenFile { path, flags, position, file: None })
        });
        Self { open: open.collect(), ..Self::default() }
    }

    fn root(&self) -> Result<Dir, Errno> {
        let folder = self.options.host_folder.as_deref().ok_or(Errno::ENOENT)?;
        Ok(Dir::open_ambient_dir(Path::new(".").join(folder), ambient_authority())?)
    }

    /// The root, and the path below it that the guest means. The last part need not exist.
    fn resolve(&self, path: &[u8]) -> Result<(Dir, PathBuf), Errno> {
        let root = self.root()?;
        let folder = self.options.host_folder.as_deref().filter(|folder| folder.is_absolute());
        let below =
            folder.and_then(|folder| path.strip_prefix(folder.as_os_str().as_encoded_bytes()));
        let below = below.filter(|below| below.first().is_none_or(is_slash));
        let mut resolved = PathBuf::from(".");
        for part in below.unwrap_or(path).split(is_slash) {
            match part {
                b"" | b"." => {}
                b".." if resolved == Path::new(".") => return Err(Errno::EACCES),
                b".." => _ = resolved.pop(),
                _ => resolved.push(spelling_on_host(&root, &resolved, part)),
            }
        }
        Ok((root, resolved))
    }

    fn resolve_to_change(&mut self, path: &[u8]) -> Result<(Dir, PathBuf), Errno> {
        self.allow_change(path)?;
        self.resolve(path)
    }

    fn allow_change(&mut self, path: &[u8]) -> Result<(), Errno> {
        if self.options.host_writable {
            return Ok(());
        }
        if !std::mem::replace(&mut self.has_refused_a_change, true) {
            tracing::warn!(
                "the guest cannot change host:{}: it is read-only unless host.writable is set",
                path.escape_ascii()
            );
        }
        Err(Errno::EROFS)
    }

    fn open_file(&mut self, path: &[u8], flags: OpenFlags) -> Result<OpenFile, Errno> {
        // Programs often ask to read and write a file that they only read. Writes fail later.
        let must_write = flags.intersects(OpenFlags::O_CREAT | OpenFlags::O_TRUNC)
            || flags & (OpenFlags::O_RDWR) == OpenFlags::O_WRONLY;
        let (root, resolved) =
            if must_write { self.resolve_to_change(path) } else { self.resolve(path) }?;
        let flags = if self.options.host_writable { flags } else { OpenFlags::O_RDONLY };
        let file = open_regular(&root, &resolved, flags)?;
        Ok(OpenFile {
            path: path.to_vec(),
            flags: flags & (OpenFlags::O_WRONLY | OpenFlags::O_APPEND),
            position: 0,
            file: Some(file),
        })
    }

    /// Runs `action` on an open file at its position, and records where that leaves it.
    fn with_file<T>(
        &mut self,
        handle: u32,
        action: impl FnOnce(&mut File, OpenFlags) -> Result<T, Errno>,
    ) -> Result<T, Errno> {
        let open = self.open.get(&handle).ok_or(Errno::EBADF)?;
        let reopened = match open.file {
            Some(_) => None,
            None => {
                let (root, path) = self.resolve(&open.path)?;
                let flags =
                    if self.options.host_writable { open.flags } else { OpenFlags::O_RDONLY };
                Some(open_regular(&root, &path, flags)?)
            }
        };
        let open = self.open.get_mut(&handle).ok_or(Errno::EBADF)?;
        open.file = reopened.or(open.file.take());
        let file = open.file.as_mut().ok_or(Errno::EBADF)?;
        file.seek(SeekFrom::Start(open.position))?;
        let result = action(file, open.flags)?;
        open.position = file.stream_position()?;
        Ok(result)
    }
}

fn is_slash(byte: &u8) -> bool {
    b"/\\".contains(byte)
}

/// `name` if it exists or nothing like it does, else the first name that differs only in case.
fn spelling_on_host(root: &Dir, folder: &Path, name: &[u8]) -> OsString {
    #[cfg(unix)]
    let exact = <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).to_owned();
    #[cfg(not(unix))]
    let exact = OsStr::new(&*String::from_utf8_lossy(name)).to_owned();
    if root.exists(folder.join(&exact)) {
        return exact;
    }
    // A program whose own name is not UTF-8 is told it with replacement characters.
    let folded = str::from_utf8(name).map(str::to_lowercase).ok();
    let is_alike = |each: &OsString| match &folded {
        Some(folded) => each.to_string_lossy().to_lowercase() == *folded,
        None => each.eq_ignore_ascii_case(&exact),
    };
    let entries = root.read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| entry.file_name()).filter(is_alike).min().unwrap_or(exact)
}

/// Opens nothing but a regular file: a pipe or a device could block the host.
fn open_regular(root: &Dir, path: &Path, flags: OpenFlags) -> Result<File, Errno> {
    match root.metadata(path) {
        Ok(metadata) if metadata.is_dir() => return Err(Errno::EISDIR),
        Ok(metadata) if !metadata.is_file() => return Err(Errno::EACCES),
        _ => {}
    }
    let mut options = OpenOptions::new();
    options.read(true);
    options.write(flags.intersects(OpenFlags::O_WRONLY | OpenFlags::O_CREAT | OpenFlags::O_TRUNC));
    options.create(flags.contains(OpenFlags::O_CREAT));
    options.create_new(flags.contains(OpenFlags::O_CREAT | OpenFlags::O_EXCL));
    options.truncate(flags.contains(OpenFlags::O_TRUNC));
    Ok(root.open_with(path, &options)?)
}

fn stat_of(metadata: &Metadata) -> Stat {
    match metadata.is_dir() {
        true => Stat::undated(Stat::FIO_SO_IFDIR | 0o7, 0),
        false => Stat::undated(Stat::FIO_SO_IFREG | 0o7, metadata.len()),
    }
}

impl Module for HostFiles {
    fn boot(&mut self, os: &mut Os) {
        os.add_device("host", "Files of the host");
    }

    fn file_system(&mut self) -> Option<&mut dyn FileSystem> {
        Some(self)
    }
}

impl FileSystem for HostFiles {
    fn open(
        &mut self,
        _: &mut Peripherals,
        _: u32,
        path: &[u8],
        flags: OpenFlags,
    ) -> Result<u32, Errno> {
        let unused = (0..MAX_OPEN_FILES).find(|handle| !self.open.contains_key(handle));
        let handle = unused.ok_or(Errno::EMFILE)?;
        let file = self.open_file(path, flags).inspect_err(|&errno| {
            let why = match errno {
                Errno::EROFS => return,
                Errno::EACCES => "it lies outside the program's folder, or may not be read",
                other => other.describe(),
            };
            if self.warnings < MAX_WARNINGS {
                self.warnings += 1;
                tracing::warn!("the guest cannot open host:{}: {why}", path.escape_ascii());
            }
        })?;
        self.open.insert(handle, file);
        Ok(handle)
    }

    fn close(&mut self, _: &mut Peripherals, handle: u32) -> Result<(), Errno> {
        self.open.remove(&handle).map(drop).ok_or(Errno::EBADF)
    }

    fn read(&mut self, _: &mut Peripherals, handle: u32, length: u32) -> Result<Vec<u8>, Errno> {
        self.with_file(handle, |file, _| {
            let mut bytes = Vec::with_capacity(length as usize);
            file.take(length.into()).read_to_end(&mut bytes)?;
            Ok(bytes)
        })
    }

    fn write(&mut self, _: &mut Peripherals, handle: u32, data: &[u8]) -> Result<u32, Errno> {
        self.allow_change(&self.open.get(&handle).ok_or(Errno::EBADF)?.path.clone())?;
        self.with_file(handle, |file, flags| {
            if !flags.contains(OpenFlags::O_WRONLY) {
                return Err(Errno::EROFS);
            }
            if flags.contains(OpenFlags::O_APPEND) {
                file.seek(SeekFrom::End(0))?;
            }
            file.write_all(data)?;
            Ok(data.len() as u32)
        })
    }

    fn seek(&mut self, _: &mut Peripherals, handle: u32, to: SeekFrom) -> Result<u32, Errno> {
        self.with_file(handle, |file, _| {
            let target = sought(file.stream_position()?, file.metadata()?.len(), to)?;
            Ok(file.seek(SeekFrom::Start(target))? as u32)
        })
    }

    fn list(&mut self, _: &mut Peripherals, _: u32, path: &[u8]) -> Result<Vec<DirEntry>, Errno> {
        let (root, folder) = self.resolve(path)?;
        let entries = root.read_dir(&folder)?.flatten().filter_map(|entry| {
            let stat = stat_of(&root.metadata(folder.join(entry.file_name())).ok()?);
            Some(DirEntry { name: entry.file_name().into_encoded_bytes(), stat })
        });
        let mut entries: Vec<_> = entries.collect();
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(entries)
    }

    fn stat(&mut self, _: &mut Peripherals, _: u32, path: &[u8]) -> Result<Stat, Errno> {
        let (root, path) = self.resolve(path)?;
        Ok(stat_of(&root.metadata(path)?))
    }

    fn remove(&mut self, _: &mut Peripherals, _: u32, path: &[u8]) -> Result<(), Errno> {
        let (root, path) = self.resolve_to_change(path)?;
        Ok(root.remove_file(path)?)
    }

    fn make_directory(&mut self, _: &mut Peripherals, _: u32, path: &[u8]) -> Result<(), Errno> {
        let (root, path) = self.resolve_to_change(path)?;
        Ok(root.create_dir(path)?)
    }

    fn remove_directory(&mut self, _: &mut Peripherals, _: u32, path: &[u8]) -> Result<(), Errno> {
        let (root, path) = self.resolve_to_change(path)?;
        Ok(root.remove_dir(path)?)
    }
}
