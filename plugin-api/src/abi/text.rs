//! Strings across the ABI: UTF-8, except that a path on Unix is any bytes.

use std::ffi::{CStr, CString, OsStr, OsString, c_char};

/// Text or a path as a C string, without any NULs that it holds.
pub fn to_c(text: impl AsRef<OsStr>) -> CString {
    let mut bytes = text.as_ref().as_encoded_bytes().to_vec();
    bytes.retain(|&byte| byte != 0);
    CString::new(bytes).unwrap_or_default()
}

/// Copies a C string that may be a path. NULL reads as empty.
///
/// # Safety
/// `text` is NULL or ends in a NUL.
pub unsafe fn to_os_string(text: *const c_char) -> OsString {
    if text.is_null() {
        return OsString::new();
    }
    // SAFETY: the caller's promise.
    from_bytes(unsafe { CStr::from_ptr(text) }.to_bytes())
}

/// Copies a C string, mending invalid UTF-8. NULL reads as empty.
///
/// # Safety
/// `text` is NULL or ends in a NUL.
pub unsafe fn to_string(text: *const c_char) -> String {
    // SAFETY: the caller's promise.
    unsafe { to_os_string(text) }.to_string_lossy().into_owned()
}

/// The text or path that these bytes of a C string stand for.
pub fn from_bytes(bytes: &[u8]) -> OsString {
    #[cfg(unix)]
    return <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).to_owned();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}
