//! One drive, whoever gives it commands.

use std::path::Path;

use clock::EE_CLOCK;
use plugin_api::cdvd::{Cdvd, Disc, Medium, SECTOR_BYTES, Track, TrackKind};

use crate::mechanics::COMMAND_TIME;
use crate::*;

const SECTOR_TIME: u64 = EE_CLOCK / 1800;
const FULL_SEEK_TIME: u64 = EE_CLOCK / 10;
const ISSUERS: [Issuer; 2] = [Issuer::Registers, Issuer::Cdvdman];

/// A CD in which each byte is the low byte of its sector's number.
struct Numbered;

impl Cdvd for Numbered {
    fn open(&mut self, _: &Path) -> plugin_api::Result<Disc> {
        Ok(self.disc().unwrap())
    }

    fn disc(&self) -> Option<Disc> {
        let tracks = vec![Track { kind: TrackKind::Mode1, start: 0, sectors: 20_000 }];
        Some(Disc { medium: Medium::Cd, sectors: 20_000, second_layer: 0, tracks })
    }

    fn read(&mut self, first: u32, out: &mut [u8]) -> plugin_api::Result<()> {
        (first..).zip(out.chunks_mut(SECTOR_BYTES)).for_each(|(lsn, out)| out.fill(lsn as u8));
        Ok(())
    }
}

fn drive() -> Drive {
    let nvm = Nvm::new(NvmLayout::First, OsdConfig::default());
    Drive::new(Box::new(Numbered), Setup { clock_start: 0, nvm, fast_load: false })
}

fn read(lsn: u32, sectors: u32) -> NCommand {
    NCommand::Read(Read { lsn, sectors, format: SectorFormat::Data })
}

/// Runs the drive's next event as the machine does. Gives its time, its data and its interrupt.
fn step(drive: &mut Drive) -> Option<(u64, Vec<u8>, bool)> {
    let now = drive.next_event()?;
    let interrupts = drive.update(now);
    let mut data = vec![0; SECTOR_BYTES];
    let length = drive.dma_read(&mut data, now);
    data.truncate(length);
    data.extend(drive.take_sectors());
    drive.sectors_stored(now);
    Some((now, data, interrupts))
}

/// Gives when the command ends, all its data, and whether it interrupts.
fn finish(drive: &mut Drive) -> (u64, Vec<u8>, bool) {
    let steps = std::iter::from_fn(|| step(drive));
    let join = |all: (_, Vec<u8>, _), (now, data, interrupts)| {
        (now, [all.1, data].concat(), all.2 | interrupts)
    };
    steps.fold((0, Vec::new(), false), join)
}

#[test]
fn a_command_takes_as_long_from_the_registers_as_from_cdvdman() {
    let commands = [
        (NCommand::Pause, 0),
        (NCommand::Seek(3), 3 * SECTOR_TIME),
        (NCommand::Seek(10_000), FULL_SEEK_TIME),
        (NCommand::Stop, EE_CLOCK / 1000 * 166),
        (read(10_000, 0), FULL_SEEK_TIME),
        (read(10_000, 40), FULL_SEEK_TIME + 40 * SECTOR_TIME),
    ];
    for (command, time) in commands {
        for issuer in ISSUERS {
            let mut drive = drive();
            assert!(drive.start(command, issuer, 0));
            let (ended, _, interrupts) = finish(&mut drive);
            assert_eq!(ended, COMMAND_TIME + time, "{command:?} from {issuer:?}");
            assert_eq!((drive.is_busy(), interrupts), (false, issuer == Issuer::Registers));
        }
    }
}

#[test]
fn a_read_waits_while_cdvdman_stores_its_sectors() {
    let mut drive = drive();
    drive.start(read(0, 20), Issuer::Cdvdman, 0);
    let arrival = COMMAND_TIME + 16 * SECTOR_TIME;
    assert!(!drive.update(arrival));
    assert_eq!((drive.next_event(), drive.take_sectors().len()), (None, 16 * SECTOR_BYTES));
    drive.sectors_stored(arrival + 500);
    assert_eq!(drive.next_event(), Some(arrival + 500 + 4 * SECTOR_TIME));
}

#[test]
fn a_read_seeks_then_reads_and_keeps_out_other_commands() {
    for issuer in ISSUERS {
        let mut drive = drive();
        drive.start(read(10_000, 20), issuer, 0);
        let on_track = COMMAND_TIME + FULL_SEEK_TIME;
        let statuses = [on_track - 1, on_track].map(|now| drive.status(now));
        assert_eq!(statuses, [Status::Seek, Status::Read]);
        assert_eq!(ISSUERS.map(|other| drive.start(NCommand::Stop, other, 0)), [false; 2]);
        let (ended, data, _) = finish(&mut drive);
        let expected = (10_000..10_020).flat_map(|lsn: u32| [lsn as u8; SECTOR_BYTES]);
        assert!(data.into_iter().eq(expected));
        assert_eq!((drive.status(ended), drive.error()), (Status::Pause, DriveError::None));
    }
}

#[test]
fn a_break_or_an_open_tray_ends_a_read_with_its_error() {
    for issuer in ISSUERS {
        let mut drive = drive();
        drive.start(read(10_000, 20), issuer, 0);
        drive.abort(5);
        let (ended, data, _) = finish(&mut drive);
        assert_eq!((ended, data.len(), drive.error()), (5 + COMMAND_TIME, 0, DriveError::Aborted));

        drive.start(read(0, 40), issuer, ended);
        let (now, ..) = step(&mut drive).unwrap();
        drive.s_command(s_command::TRAY_CTRL, &[0], now);
        assert_eq!((finish(&mut drive).1.len(), drive.error()), (0, DriveError::NoDisc));
    }
}

#[test]
fn a_reset_of_cdvdman_drops_its_own_command_alone() {
    for issuer in ISSUERS {
        let mut drive = drive();
        drive.start(read(0, 1), issuer, 0);
        drive.reset_for_cdvdman();
        assert_eq!(drive.is_busy(), issuer == Issuer::Registers);
    }
}

#[test]
fn a_read_that_is_saved_and_restored_goes_on_alike() {
    for issuer in ISSUERS {
        let (mut first, mut second) = (drive(), drive());
        first.start(read(100, 40), issuer, 0);
        step(&mut first);
        assert!(!second.restore(Restored::new(first.save(), &(0..EE_CLOCK)).unwrap()));
        let rest = finish(&mut first);
        assert!(!rest.1.is_empty() && rest == finish(&mut second));
    }
}
