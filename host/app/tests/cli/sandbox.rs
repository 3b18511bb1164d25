//! A scratch folder to run the binary in, with its own data folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use plugstation_tools::{guest, irx};
use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_plugstation");

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

pub fn demo_elf() -> Vec<u8> {
    fs::read(in_project("demo/demo.elf")).unwrap()
}

/// Builds `tests/guests/NAME.c` with these other sources of the project.
pub fn guest_with(name: &str, others: &[&str]) -> PathBuf {
    let mut sources = vec![guest::sources().join(name).with_extension("c")];
    sources.extend(others.iter().map(|other| in_project(other)));
    guest::build(&sources).unwrap()
}

/// Builds `tests/guests/NAME.c` as an IOP module.
pub fn module(name: &str) -> PathBuf {
    irx::build(&guest::sources().join(name).with_extension("c")).unwrap()
}

/// `--arg` for each of these words.
pub fn for_the_guest(words: &str) -> String {
    words.split_whitespace().map(|word| format!("--arg {word} ")).collect()
}

/// The shared library of a folder of plugins/. `cargo test` alone does not build it.
pub fn bundled_library(folder: &str) -> PathBuf {
    let library =
        Path::new(BINARY).with_file_name(format!("libplugstation_{}.so", folder.replace('-', "_")));
    if !library.exists() {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "-p", &format!("plugstation-{folder}-cdylib")]);
        succeed(cargo.args((!cfg!(debug_assertions)).then_some("--release")));
    }
    library
}

#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{command:?}: {errors}");
    errors
}

/// Polls until `probe` has an answer.
#[track_caller]
pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(answer) = probe() {
            return answer;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// A process that does not outlive a failed test.
pub struct Running(pub std::process::Child);

impl Running {
    pub fn status(&mut self) -> Option<i32> {
        wait_for("the process to end", || self.0.try_wait().unwrap()).code()
    }

    pub fn signal(&self, name: &str) {
        succeed(Command::new("sh").args(["-c", &format!("kill -{name} {}", self.0.id())]));
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

pub struct Outcome {
    pub status: Option<i32>,
    pub out: String,
    pub errors: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, errors] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code(), out, errors }
    }

    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0), "{}{}", self.out, self.errors);
        self
    }

    /// Status 1, with one message that holds `words`.
    #[track_caller]
    pub fn failed_with(&self, words: &str) {
        assert_eq!((self.status, self.errors.lines().count()), (Some(1), 1), "{}", self.errors);
        assert!(
            self.errors.starts_with("error: ") && self.errors.contains(words),
            "{}",
            self.errors
        );
    }

    pub fn json(self) -> Value {
        serde_json::from_str(&self.succeeded().out).unwrap()
    }
}

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// One that holds `tests/guests/NAME.c` as `game.elf`.
    pub fn with_guest(name: &str) -> Self {
        let sandbox = Self::new();
        sandbox.copy(&guest_with(name, &[]), "game.elf");
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn copy(&self, from: &Path, name: &str) {
        self.write(name, fs::read(from).unwrap());
    }

    /// The binary with these space-separated arguments, and with no display.
    pub fn command(&self, arguments: &str) -> Command {
        self.command_under(&[], arguments)
    }

    /// The same, as the last arguments of another command.
    pub fn command_under(&self, wrapper: &[&str], arguments: &str) -> Command {
        let words = [wrapper, &[BINARY]].concat();
        let mut command = Command::new(words[0]);
        command.args(&words[1..]);
        command
            .args(arguments.split_whitespace())
            .args(["--data-dir", "data"])
            .current_dir(&self.0);
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("RUST_BACKTRACE");
        // PINE's socket goes there.
        command.env("XDG_RUNTIME_DIR", self.0.path());
        command
    }

    /// Starts the binary, with its output going to `out.txt` and `errors.txt`.
    pub fn start(&self, arguments: &str) -> Running {
        self.start_under(&[], arguments)
    }

    pub fn start_under(&self, wrapper: &[&str], arguments: &str) -> Running {
        let [out, errors] =
            ["out.txt", "errors.txt"].map(|name| fs::File::create(self.path(name)).unwrap());
        Running(self.command_under(wrapper, arguments).stdout(out).stderr(errors).spawn().unwrap())
    }

    /// Waits until a file holds `words`, and gives the rest of their line.
    #[track_caller]
    pub fn wait_for_text(&self, name: &str, words: &str) -> String {
        wait_for(words, || {
            Some(self.text(name).split_once(words)?.1.split_once('\n')?.0.to_owned())
        })
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    /// A successful headless run's report and messages.
    #[track_caller]
    pub fn headless(&self, arguments: &str) -> (Value, String) {
        let outcome = self.run(&format!("{arguments} --headless --report report.json")).succeeded();
        (self.report(), outcome.errors)
    }

    pub fn report(&self) -> Value {
        serde_json::from_slice(&self.read("report.json")).unwrap()
    }

    /// The id that `info` gives a file, which for a program is its CRC.
    pub fn id_of(&self, name: &str) -> String {
        self.run(&format!("info {name} --json")).json()["id"].as_str().unwrap().to_owned()
    }

    /// Packs a folder as `disc.iso`.
    pub fn pack_iso(&self, folder: &str) {
        succeed(Command::new("genisoimage").args(["-o", "disc.iso", folder]).current_dir(&self.0));
    }

    /// A PNG's width, and its RGB bytes.
    pub fn png(&self, name: &str) -> (usize, Vec<u8>) {
        let mut reader =
            png::Decoder::new(std::io::Cursor::new(self.read(name))).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();
        (info.width as usize, bytes)
    }

    /// Builds `faulty.c` with these macros defined.
    pub fn build_faulty(&self, name: &str, macros: &[&str]) {
        self.write(name, "");
        let mut compiler = Command::new("cc");
        compiler.args(["-shared", "-fPIC", "-I"]).arg(in_project("plugin-api/include"));
        compiler.args(macros.iter().map(|each| format!("-D{each}")));
        succeed(
            compiler.arg(in_project("host/app/tests/cli/faulty.c")).arg("-o").arg(self.path(name)),
        );
    }

    /// Builds a Rust plugin's project with no download, and copies its library to `name`.
    pub fn build_rust(&self, project: &Path, library: &str, name: &str) {
        let target = self.path("target");
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--offline", "--target-dir"]).arg(&target).current_dir(project);
        let messages = succeed(cargo.env("CARGO_PROFILE_DEV_DEBUG", "false"));
        assert!(!messages.contains("warning"), "{messages}");
        self.copy(&target.join("debug").join(library), name);
    }
}
