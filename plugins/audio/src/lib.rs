//! Sound output to a device or a WAV file.
