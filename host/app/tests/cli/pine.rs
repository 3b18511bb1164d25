//! PINE, from a client's side.

use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};

use crate::sandbox::{Running, Sandbox, wait_for};

/// The words of `counter.c`'s mailbox.
pub const COUNT: u32 = 0x20_0000;
pub const EXIT_CODE: u32 = 0x20_0008;
const SPARE: u32 = 0x20_0010;

const SOCKET: &str = "pcsx2.sock";

pub struct Client(UnixStream);

fn command(opcode: u8, address: u32, value: &[u8]) -> Vec<u8> {
    [&[opcode][..], &address.to_le_bytes(), value].concat()
}

impl Client {
    /// Starts a game with PINE on, and connects to it.
    pub fn start(sandbox: &Sandbox, arguments: &str) -> (Running, Self) {
        let options = "--headless --gs null --report report.json --set pine.enabled=true";
        (sandbox.start(&format!("{arguments} {options}")), Self::connect(sandbox))
    }

    fn connect(sandbox: &Sandbox) -> Self {
        Self(wait_for("PINE", || UnixStream::connect(sandbox.path(SOCKET)).ok()))
    }

    /// The results of a batch of commands, unless it fails. The message goes in two pieces.
    pub fn ask(&mut self, commands: &[u8]) -> Option<Vec<u8>> {
        self.0.write_all(&(commands.len() as u32 + 4).to_le_bytes()).unwrap();
        self.0.write_all(commands).unwrap();
        self.reply()
    }

    fn reply(&mut self) -> Option<Vec<u8>> {
        let mut head = [0; 5];
        self.0.read_exact(&mut head).unwrap();
        let [length @ .., status] = head;
        let mut results = vec![0; u32::from_le_bytes(length) as usize - head.len()];
        self.0.read_exact(&mut results).unwrap();
        (status == 0).then_some(results)
    }

    pub fn read(&mut self, address: u32) -> u32 {
        u32::from_le_bytes(self.ask(&command(2, address, &[])).unwrap().try_into().unwrap())
    }

    pub fn write(&mut self, address: u32, value: u32) {
        self.ask(&command(6, address, &value.to_le_bytes())).unwrap();
    }
}

#[test]
fn a_client_reads_and_writes_memory_and_saves_and_loads() {
    let sandbox = Sandbox::with_guest("session/counter");
    let crc = sandbox.id_of("game.elf").to_lowercase();
    let (mut game, mut client) = Client::start(&sandbox, "game.elf");
    let batch = [
        command(7, SPARE, &[1, 2, 3, 4, 5, 6, 7, 8]),
        command(4, SPARE, &[9]),
        command(5, 0x2000_0002 + SPARE, &[10, 11]),
        command(3, SPARE, &[]),
        command(1, SPARE + 6, &[]),
        command(0, SPARE + 1, &[]),
    ];
    assert_eq!(client.ask(&batch.concat()).unwrap(), [9, 2, 10, 11, 5, 6, 7, 8, 7, 8, 2]);
    assert_eq!(client.ask(&[0xB, 0xF]).unwrap(), b"\x05\0\0\0game\0\0\0\0\0");
    assert_eq!(client.ask(&[0xD]).unwrap()[4..12], *crc.as_bytes());

    let count = command(2, COUNT, &[]);
    let at_save = client.ask(&[&[9, 1][..], &count].concat()).unwrap();
    assert_ne!(client.ask(&count).unwrap(), at_save);
    assert_eq!(client.ask(&[&[0xA, 1][..], &count].concat()).unwrap(), at_save);

    assert_eq!(sandbox.path(SOCKET).metadata().unwrap().permissions().mode() & 0o777, 0o600);
    client.write(EXIT_CODE, 7);
    assert_eq!((game.status(), &sandbox.report()["exit_code"]), (Some(0), &7.into()));
    assert!(!sandbox.path(SOCKET).exists());
}

#[test]
fn a_client_that_errs_stalls_or_leaves_harms_no_other() {
    let sandbox = Sandbox::with_guest("session/counter");
    // What a killed emulator leaves behind.
    drop(UnixListener::bind(sandbox.path(SOCKET)).unwrap());
    let (mut game, mut client) = Client::start(&sandbox, "game.elf");
    for commands in [&[0x77][..], &[2, 0], &command(2, 0x5000_0000, &[])] {
        assert_eq!(client.ask(commands), None);
    }
    let mut stalled = Client::connect(&sandbox);
    stalled.0.write_all(&[9, 0]).unwrap();
    Client::connect(&sandbox).0.write_all(&[5, 0, 0, 0, 0xF]).unwrap();
    let mut greedy = Client::connect(&sandbox);
    greedy.0.write_all(&u32::MAX.to_le_bytes()).unwrap();
    assert_eq!(greedy.reply(), None);

    let (_, messages) = sandbox.headless("game.elf --frames 1 --set pine.enabled=true");
    assert!(messages.contains("PINE is off: cannot listen at"), "{messages}");
    client.write(EXIT_CODE, 1);
    assert_eq!(game.status(), Some(0));
}

#[test]
fn nothing_listens_unless_the_setting_says_so() {
    let sandbox = Sandbox::with_guest("session/counter");
    let _game = sandbox.start("game.elf --headless --gs null");
    sandbox.wait_for_text("out.txt", "started");
    assert!(!sandbox.path(SOCKET).exists());
}
