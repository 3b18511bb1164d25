//! The failures of either thread.

/// Why the pipeline cannot go on.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The system refused a thread.
    #[error("cannot start a thread: {0}")]
    Thread(#[source] std::io::Error),
    /// The renderer panicked.
    #[error("the GS plugin `{plugin}` failed: {cause}")]
    Renderer {
        /// Its name.
        plugin: String,
        /// The panic's message.
        cause: String,
    },
    /// VU1's emulation panicked.
    #[error("VU1 failed: {0}")]
    Vu1(String),
    /// The recorder could not write.
    #[error("cannot record the GS dump: {0}")]
    Recording(#[source] std::io::Error),
}
