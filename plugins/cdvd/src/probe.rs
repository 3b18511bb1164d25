//! Works out what an image does not say: its sector size, its medium and its layers.

use crate::container::Container;
use crate::layout::{Form, Gaps, Layout, Run};
use plugin_api::cdvd::{Disc, Medium, SECTOR_BYTES};
use plugin_api::{Context, Error, Result, Setting};

const DESCRIPTOR_SECTOR: u32 = 16;
/// Follows the first byte of every volume descriptor.
const DESCRIPTOR_MARK: &[u8; 5] = b"CD001";
/// Where a descriptor has its volume's length.
const VOLUME_SECTORS: std::ops::Range<usize> = 80..84;
/// Where a descriptor has its root folder's length: 10 bytes into the record at 156.
const ROOT_BYTES: std::ops::Range<usize> = 166..170;
/// A CD's time codes count 75 sectors a second up to 99:59:74, and sector 0 is at 00:02:00.
const MAX_CD_SECTORS: u32 = (100 * 60 - 2) * 75;
/// Nero's images begin with the first track's pregap.
const NERO_PREGAP_BYTES: u64 = 150 * SECTOR_BYTES as u64;

/// The forms and strides in which a single track is found.
const STORAGES: [(Form, u32); 6] = [
    (Form::Data, 2048),
    (Form::Mode2Body, 2336),
    (Form::Mode2, 2352),
    (Form::Mode1, 2352),
    (Form::Mode2, 2448),
    (Form::Mode1, 2448),
];

/// The setting that overrides the guess between CD and DVD.
pub fn medium_setting() -> Setting {
    Setting::choice("medium", &["auto", "cd", "dvd"], "Whether the disc is a CD or a DVD")
}

/// The value of [`medium_setting`].
pub fn chosen_medium(context: &Context) -> Option<Medium> {
    match &*context.text("medium") {
        "cd" => Some(Medium::Cd),
        "dvd" => Some(Medium::Dvd),
        _ => None,
    }
}

/// Finds how a lone track is stored, by looking for its volume descriptor.
pub fn find_track(container: &mut dyn Container) -> Result<Option<Run>> {
    for offset in [0, NERO_PREGAP_BYTES] {
        for (form, stride) in STORAGES {
            let sectors = container.length().saturating_sub(offset) / u64::from(stride);
            if sectors <= DESCRIPTOR_SECTOR.into() {
                continue;
            }
            let mut mark = [0; 5];
            let descriptor =
                offset + u64::from(DESCRIPTOR_SECTOR * stride) + form.data_offset() as u64;
            container.read_at(descriptor + 1, &mut mark)?;
            if &mark == DESCRIPTOR_MARK {
                return Ok(Some(Run {
                    container: 0,
                    offset,
                    sectors: sectors.try_into()?,
                    form,
                    stride,
                }));
            }
        }
    }
    Ok(None)
}

/// The layout of an image that has no track list.
pub fn single_track(mut container: Box<dyn Container>) -> Result<Layout> {
    let run = find_track(&mut *container)?.ok_or(Error::new(
        "it has no ISO 9660 volume descriptor in sector 16: it is truncated, corrupt or not a disc image",
    ))?;
    let mut layout = Layout::default();
    layout.add_container(container);
    layout.add_track(run, Gaps::default())?;
    Ok(layout)
}

/// Describes the disc. The guess goes by content alone, so it is the same in every format.
pub fn describe(layout: &mut Layout, medium: Option<Medium>) -> Result<Disc> {
    let mut descriptor = [0; SECTOR_BYTES];
    layout.read(DESCRIPTOR_SECTOR, &mut descriptor)?;
    let second_layer = second_layer(layout, &descriptor)?;
    let medium = medium.unwrap_or_else(|| guess_medium(layout, &descriptor, second_layer));
    let second_layer = if medium == Medium::Dvd { second_layer } else { 0 };
    Ok(Disc { medium, sectors: layout.sectors, second_layer, tracks: layout.tracks.clone() })
}

/// Goes by what only one of the media can have, and failing that by a habit of mastering tools.
fn guess_medium(layout: &Layout, descriptor: &[u8; SECTOR_BYTES], second_layer: u32) -> Medium {
    if layout.has_cd_sectors() || layout.tracks.len() > 1 {
        return Medium::Cd;
    }
    if second_layer != 0 || layout.sectors > MAX_CD_SECTORS {
        return Medium::Dvd;
    }
    // Tools for CDs round a folder's length up to whole sectors; DVDs record the bytes used.
    let root_bytes: u32 = bytemuck::pod_read_unaligned(&descriptor[ROOT_BYTES]);
    if root_bytes.is_multiple_of(SECTOR_BYTES as u32) { Medium::Cd } else { Medium::Dvd }
}

/// A second layer has a descriptor of its own, right where the first layer's volume ends.
fn second_layer(layout: &mut Layout, descriptor: &[u8; SECTOR_BYTES]) -> Result<u32> {
    let volume_sectors: u32 = bytemuck::pod_read_unaligned(&descriptor[VOLUME_SECTORS]);
    if volume_sectors <= 2 * DESCRIPTOR_SECTOR {
        return Ok(0);
    }
    let mut next = [0; SECTOR_BYTES];
    layout.read(volume_sectors, &mut next)?;
    Ok(if next[1..].starts_with(DESCRIPTOR_MARK) { volume_sectors - DESCRIPTOR_SECTOR } else { 0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An image in which every sector is the same.
    struct Repeated(Vec<u8>);

    impl Container for Repeated {
        fn length(&self) -> u64 {
            u64::MAX
        }

        fn read_at(&mut self, _: u64, out: &mut [u8]) -> Result<()> {
            out.copy_from_slice(&self.0);
            Ok(())
        }
    }

    #[test]
    fn what_is_certain_outweighs_the_root_folder() {
        let (plain, raw) = ((Form::Data, 2048), (Form::Mode2, 2352));
        for (tracks, sectors, (form, stride), root_bytes, medium) in [
            (1, 1000, plain, 2048, Medium::Cd),
            (1, 1000, plain, 4096, Medium::Cd),
            (1, 1000, plain, 420, Medium::Dvd),
            (1, 1000, plain, 256, Medium::Dvd),
            (1, 449_850, plain, 2048, Medium::Cd),
            (1, 449_851, plain, 2048, Medium::Dvd),
            (1, 2_000_000, plain, 2048, Medium::Dvd),
            (1, 1000, raw, 420, Medium::Cd),
            (2, 1000, plain, 420, Medium::Cd),
        ] {
            let mut sector = vec![0; stride as usize];
            sector[form.data_offset() + 166..][..4].copy_from_slice(&u32::to_le_bytes(root_bytes));
            let mut layout = Layout::default();
            let container = layout.add_container(Box::new(Repeated(sector)));
            let run = Run { container, offset: 0, sectors, form, stride };
            (0..tracks).for_each(|_| layout.add_track(run, Gaps::default()).unwrap());
            assert_eq!(describe(&mut layout, None).unwrap().medium, medium, "{run:?} {root_bytes}");
        }
    }
}
