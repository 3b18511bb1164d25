//! Where PINE's clients look for a slot. Neither kind of socket reaches beyond this machine.

pub(super) use platform::{Socket, Stream};

#[cfg(unix)]
mod platform {
    use std::io::{self, ErrorKind};
    use std::os::unix::fs::{FileTypeExt, PermissionsExt};
    use std::os::unix::net::UnixListener;
    pub use std::os::unix::net::UnixStream as Stream;
    use std::path::{Path, PathBuf};
    use std::{env, fs};

    /// The slot whose socket has no number in its name.
    const DEFAULT_SLOT: u16 = 28011;

    pub struct Socket {
        listener: UnixListener,
        path: PathBuf,
    }

    impl Socket {
        pub fn bind(slot: u16) -> io::Result<Self> {
            let variable = if cfg!(target_os = "macos") { "TMPDIR" } else { "XDG_RUNTIME_DIR" };
            let folder = env::var_os(variable).filter(|folder| !folder.is_empty());
            let number = if slot == DEFAULT_SLOT { String::new() } else { format!(".{slot}") };
            let path =
                PathBuf::from(folder.unwrap_or("/tmp".into())).join(format!("pcsx2.sock{number}"));
            Self::bind_at(&path)
                .map_err(|error| io::Error::other(format!("{}: {error}", path.display())))
        }

        fn bind_at(path: &Path) -> io::Result<Self> {
            let is_socket =
                fs::symlink_metadata(path).is_ok_and(|file| file.file_type().is_socket());
            let is_refused = |error: io::Error| error.kind() == ErrorKind::ConnectionRefused;
            // An emulator that was killed leaves its socket behind.
            if is_socket && Stream::connect(path).is_err_and(is_refused) {
                fs::remove_file(path)?;
            }
            let socket = Self { listener: UnixListener::bind(path)?, path: path.to_owned() };
            fs::set_permissions(path, fs::Permissions::from_mode(0o600))?;
            socket.listener.set_nonblocking(true)?;
            Ok(socket)
        }

        pub fn accept(&self) -> io::Result<Stream> {
            let (stream, _) = self.listener.accept()?;
            stream.set_nonblocking(false).map(|()| stream)
        }
    }

    impl Drop for Socket {
        fn drop(&mut self) {
            fs::remove_file(&self.path).ok();
        }
    }
}

#[cfg(not(unix))]
mod platform {
    use std::io;
    pub use std::net::TcpStream as Stream;
    use std::net::{Ipv4Addr, TcpListener};

    pub struct Socket(TcpListener);

    impl Socket {
        pub fn bind(slot: u16) -> io::Result<Self> {
            let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, slot))?;
            listener.set_nonblocking(true).map(|()| Self(listener))
        }

        pub fn accept(&self) -> io::Result<Stream> {
            let (stream, _) = self.0.accept()?;
            stream.set_nonblocking(false).map(|()| stream)
        }
    }
}
