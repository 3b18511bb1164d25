//! What reaches into a running game: patches, recorded input and PINE.

use std::path::Path;

use debug::pine::{self, Emulator, Info};
use patch::{Memory, Moment, PatchSet};
use plugin_api::pad::{MOST_PORTS, Pad};

use crate::Feed;

/// One small memory for both processors.
struct Ram([u8; 0x1000]);

impl Ram {
    fn new() -> Self {
        Self([0; _])
    }

    fn place(&mut self, address: u32, length: usize) -> Option<&mut [u8]> {
        self.0.get_mut(address as usize..)?.get_mut(..length)
    }
}

impl Memory for Ram {
    fn read_ee(&mut self, address: u32, into: &mut [u8]) -> Option<()> {
        self.place(address, into.len()).map(|bytes| into.copy_from_slice(bytes))
    }

    fn write_ee(&mut self, address: u32, from: &[u8]) -> Option<()> {
        self.place(address, from.len()).map(|bytes| bytes.copy_from_slice(from))
    }

    fn write_iop(&mut self, address: u32, from: &[u8]) -> Option<()> {
        self.write_ee(address, from)
    }
}

impl Emulator for Ram {
    fn read(&mut self, address: u32, into: &mut [u8]) -> Option<()> {
        self.read_ee(address, into)
    }

    fn write(&mut self, address: u32, from: &[u8]) -> Option<()> {
        self.write_ee(address, from)
    }

    fn save(&mut self, slot: u8) -> Option<()> {
        (slot < 10).then_some(())
    }

    fn load(&mut self, slot: u8) -> Option<()> {
        self.save(slot)
    }

    fn info(&mut self, info: Info) -> String {
        format!("{info:?}")
    }

    fn is_paused(&self) -> bool {
        false
    }
}

pub fn patch_files() -> Vec<Vec<u8>> {
    let plain = "gametitle=A\n[B\\C]\nauthor=D\ndescription=E\npatch=0,EE,10,word,1234 // why\n\
        patch=1,IOP,0x20,beshort,1\npatch=2,EE,0,bytes,0102\npatch=3,EE,8,double,1\n";
    let codes = [
        "20000010 1",
        "30400000 10",
        "1 0",
        "40000000 00020001",
        "1 1",
        "50000000 4",
        "40 0",
        "60000000 1",
        "00020001 4",
        "70000000 00200001",
        "D0000000 0",
        "E0010001 40",
        "0 1",
    ];
    let line = |code: &str| format!("patch=1,EE,{}\n", code.replace(' ', ",extended,"));
    vec![plain.into(), codes.map(line).concat().into()]
}

pub fn pnach() -> Feed {
    Box::new(|file| {
        let (mut set, mut ram) = (PatchSet::default(), Ram::new());
        set.add_file(Path::new("fuzz.pnach"), file, false);
        let is_clean = set.take_problems().is_empty();
        let names: Vec<String> = set.groups().map(|group| group.name.clone()).collect();
        set.enable(&Vec::from_iter(names.iter().map(String::as_str)), Some(&mut ram));
        set.apply(Moment::Entry, &mut ram);
        set.apply(Moment::Vsync, &mut ram);
        is_clean
    })
}

pub fn recordings() -> Vec<Vec<u8>> {
    vec![include_bytes!("../../plugins/pad/tests/recordings/version-1.txt").to_vec()]
}

pub fn recording() -> Feed {
    Box::new(|text| {
        let Ok(mut replay) = pad::Replay::parse(text) else { return false };
        for port in 0..=MOST_PORTS as u32 {
            for frame in [0, 22, u64::MAX] {
                replay.poll(port, frame).expect("a pad's state");
            }
        }
        true
    })
}

pub fn messages() -> Vec<Vec<u8>> {
    let commands: [&[u8]; 2] =
        [&[6, 16, 0, 0, 0, 1, 2, 3, 4, 3, 16, 0, 0, 0], &[8, 9, 1, 10, 1, 11, 12, 13, 14, 15]];
    commands.map(|body| [&(4 + body.len() as u32).to_le_bytes(), body].concat()).into()
}

/// A reply always states its own length.
pub fn pine() -> Feed {
    Box::new(|message| {
        let commands = message
            .split_first_chunk()
            .and_then(|(&length, rest)| rest.get(..pine::commands_length(length)?));
        let Some(commands) = commands else { return false };
        let reply = pine::reply_to(commands, &mut Ram::new());
        assert_eq!(reply[..4], (reply.len() as u32).to_le_bytes());
        reply[4] == 0
    })
}
