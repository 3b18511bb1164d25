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
/// Nero's images begin with the first track's pregap.
const NERO_PREGAP_BYTES: u64 = 150 * SECTOR_BYTES as u64;
const MAX_CD_SECTORS: u32 = 452_849;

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
    // These are the middles of the root folder's length, in each byte order. They agree when it
    // is whole sectors, as tools for CDs make it; Sony's tool for DVDs gives the exact length.
    let has_cd_root = descriptor[166..168] == descriptor[171..173];
    let is_cd = layout.tracks.len() > 1
        || layout.has_cd_sectors()
        || (layout.sectors <= MAX_CD_SECTORS && second_layer == 0 && has_cd_root);
    let medium = medium.unwrap_or(if is_cd { Medium::Cd } else { Medium::Dvd });
    let second_layer = if medium == Medium::Dvd { second_layer } else { 0 };
    Ok(Disc { medium, sectors: layout.sectors, second_layer, tracks: layout.tracks.clone() })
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
