//! What the GS renderers share.
