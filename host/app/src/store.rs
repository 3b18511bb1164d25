//! Writes files so that each is either whole or as it was.

use std::fs;
use std::io::{self, Write};
use std::path::{self, Path};

use anyhow::{Context, Result};
use threads::Frame;

/// Writes to a temporary file beside `path`, syncs it and renames it.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}

/// Writes a frame as a PNG, pixel for pixel.
pub fn write_png(path: &Path, frame: &Frame) -> Result<()> {
    let rgb = |pixel: &u32| {
        let [red, green, blue, _] = pixel.to_ne_bytes();
        [red, green, blue]
    };
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, frame.width, frame.height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&frame.pixels.iter().flat_map(rgb).collect::<Vec<u8>>())?;
    writer.finish()?;
    write(path, &bytes)
}

/// Makes the folder that `path` is to be written in.
pub fn make_folder_for(path: &Path) -> io::Result<()> {
    path::absolute(path)?.parent().map_or(Ok(()), fs::create_dir_all)
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Renaming would replace a link or a device, such as /dev/stdout, instead of writing to it.
    if fs::symlink_metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, bytes);
    }
    make_folder_for(path)?;
    let path = path::absolute(path)?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.tempfile_in(path.parent().unwrap_or(&path))?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}
