//! The messages between the host and its child. Both ends are one build, so nothing is versioned.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use plugin_api::abi::text::from_bytes;
use plugin_api::audio::StereoSample;
use plugin_api::cdvd::Disc;
use plugin_api::pad::PadState;
use plugin_api::{Context, Kind, Level};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use crate::check::{Check, Outcome};
use crate::{Entry, Info};

/// A longer message can only come from a child whose memory is corrupt.
const MAX_MESSAGE_BYTES: usize = 16 << 20;

/// A path, which need not be UTF-8.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct PathBytes(ByteBuf);

impl From<&Path> for PathBytes {
    fn from(path: &Path) -> Self {
        Self(ByteBuf::from(path.as_os_str().as_encoded_bytes()))
    }
}

impl PathBytes {
    pub fn to_path(&self) -> PathBuf {
        from_bytes(&self.0).into()
    }
}

/// A plugin, with the settings to create it with.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Target {
    pub library: Option<PathBytes>,
    pub kind: Kind,
    pub name: String,
    values: Vec<(String, PathBytes)>,
}

impl Target {
    pub fn new(entry: &Entry, context: &Context) -> Self {
        let values = context.values().map(|(key, value)| (key.to_owned(), Path::new(value).into()));
        Self {
            library: entry.path.as_deref().map(PathBytes::from),
            kind: entry.info.kind,
            name: entry.info.name.clone(),
            values: values.collect(),
        }
    }

    pub fn context(&self) -> Context {
        let values = self.values.iter();
        values.fold(Context::default(), |context, (key, value)| context.with(key, value.to_path()))
    }
}

/// Each plugin of a library or why it is refused, or why the whole library is.
pub(crate) type Probed = Vec<Result<Info, String>>;

#[derive(Serialize, Deserialize)]
pub(crate) enum Request {
    Probe(PathBytes),
    Check { target: Target, check: Check, disc: Option<PathBytes>, scratch: PathBytes },
    Create(Target),
    Call(Call),
    Destroy,
}

/// A call to the instance that [`Request::Create`] made.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Call {
    Play(Vec<StereoSample>),
    Flush,
    Poll { port: u32, frame: u64 },
    Key { name: String, pressed: bool },
    Rumble { port: u32, small: u8, large: u8 },
    Open(PathBytes),
    Read { first: u32, bytes: usize },
    ReadRaw(u32),
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Reply {
    /// Not an answer: it may come at any time.
    Log(Level, String),
    /// The call failed, and the instance goes on.
    Failed(String),
    /// The instance panicked or gave up.
    GaveUp(String),
    Done,
    Probed(Probed),
    Checked(Outcome),
    Queued(u32),
    Pad(PadState),
    Disc(Disc),
    Data(ByteBuf),
}

pub(crate) fn send(to: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut bytes = postcard::to_extend(message, vec![0; 4]).map_err(io::Error::other)?;
    let length = bytes.len() as u32 - 4;
    bytes[..4].copy_from_slice(&length.to_le_bytes());
    to.write_all(&bytes)?;
    to.flush()
}

/// The next message, or `None` once the other end has gone or makes no sense.
pub(super) fn receive<T: DeserializeOwned>(from: &mut impl Read) -> Option<T> {
    let mut length = [0; 4];
    from.read_exact(&mut length).ok()?;
    let length = u32::from_le_bytes(length) as usize;
    let mut bytes = (length <= MAX_MESSAGE_BYTES).then(|| vec![0; length])?;
    from.read_exact(&mut bytes).ok()?;
    postcard::from_bytes(&bytes).ok()
}
