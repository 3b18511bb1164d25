//! The real window, under Xvfb. Each step waits for a sign that it is done, never for a time.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::outputs::DRAWN;
use crate::sandbox::{Running, Sandbox, demo_elf, wait_for};

/// The size that a game's window opens at.
const GAME_SIZE: [usize; 2] = [896, 672];
const LIBRARY_SIZE: [usize; 2] = [1280, 720];

/// The program on a screen that its window fills.
struct Desktop<'a> {
    sandbox: &'a Sandbox,
    program: Running,
    server: Running,
    display: String,
}

impl<'a> Desktop<'a> {
    /// The server keeps its frame buffer in the sandbox, as an XWD file. Its keys do not repeat,
    /// since a busy machine may hold one for long.
    fn start(sandbox: &'a Sandbox, [width, height]: [usize; 2], arguments: &str) -> Self {
        let mut command = Command::new("Xvfb");
        command.args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-r", "-screen", "0"]);
        command.arg(format!("{width}x{height}x24")).arg("-fbdir").arg(sandbox.path(""));
        let mut server =
            Running(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let number =
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let display = format!(":{number}");

        let mut command = sandbox.command(&format!("{arguments} -v --audio null"));
        command.env("DISPLAY", &display).env("WINIT_X11_SCALE_FACTOR", "1");
        command.stderr(File::create(sandbox.path("log")).unwrap());
        let mut desktop =
            Self { sandbox, program: Running(command.spawn().unwrap()), server, display };
        wait_for("the window", || {
            assert_eq!(desktop.program.0.try_wait().unwrap(), None);
            (!desktop.title().is_empty()).then_some(())
        });
        desktop.xdotool("search --onlyvisible --class plugstation windowfocus --sync");
        desktop
    }

    fn xdotool(&self, arguments: &str) -> String {
        let output = Command::new("xdotool")
            .args(arguments.split(' '))
            .env("DISPLAY", &self.display)
            .output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    }

    fn keys(&self, names: &str) {
        self.xdotool(&format!("key {names}"));
    }

    fn title(&self) -> String {
        self.xdotool("search --onlyvisible --class plugstation getwindowname")
    }

    #[track_caller]
    fn wait_for_title(&self, start: &str) {
        wait_for(start, || self.title().starts_with(start).then_some(()));
    }

    /// Whatever the window tells the user is in the log too.
    #[track_caller]
    fn wait_for_notice(&self, words: &str) {
        wait_for(words, || self.sandbox.text("log").contains(words).then_some(()));
    }

    /// How many of every hundred screen pixels are exactly the picture's pixel at that place.
    fn percent_matching(&self, (width, picture): &(usize, Vec<u8>)) -> usize {
        let dump = fs::read(self.sandbox.path("Xvfb_screen0")).unwrap();
        let ([across, down], height) = (GAME_SIZE, picture.len() / 3 / width);
        let pixels = dump[dump.len() - across * down * 4..].chunks(4).enumerate();
        let matching = pixels.filter(|(index, bgra)| {
            let x = (index % across * 2 + 1) * width / (across * 2);
            let y = (index / across * 2 + 1) * height / (down * 2);
            picture[(y * width + x) * 3..][..3] == [bgra[2], bgra[1], bgra[0]]
        });
        matching.count() * 100 / (across * down)
    }

    /// The hundredths of a second that all the program's threads have run for.
    fn processor_time(&self) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/stat", self.program.0.id())).unwrap();
        let fields = status.rsplit_once(") ").unwrap().1.split(' ');
        fields.skip(11).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
    }
}

impl Drop for Desktop<'_> {
    /// Lets the server remove its socket.
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}{}", self.title(), self.sandbox.text("log"));
        }
        self.server.signal("TERM");
        self.server.status();
    }
}

#[test]
fn the_window_shows_the_demo_and_answers_the_keyboard() {
    let sandbox = Sandbox::new();
    let arguments = "demo --set video.filter=nearest --set video.deinterlace=off \
        --wav out.wav --record pad.txt --report report.json";
    let mut desktop = Desktop::start(&sandbox, GAME_SIZE, arguments);
    let bytes_a_frame = 48_000 * 4 / 50;
    let has_drawn = |file: &fs::Metadata| file.len() > u64::from(DRAWN) * bytes_a_frame;
    wait_for("the demo", || sandbox.path("out.wav").metadata().ok().filter(has_drawn));

    desktop.keys("Return");
    wait_for("the key", || sandbox.text("pad.txt").contains("start").then_some(()));
    desktop.keys("space F8");
    desktop.wait_for_notice("demo-001.png");
    let picture = sandbox.png("data/screenshots/demo-001.png");
    assert!(picture.1.iter().any(|&byte| byte > 128));
    // A screen pixel that lies between two of the picture's may take either.
    wait_for("the picture", || (desktop.percent_matching(&picture) >= 70).then_some(()));

    // Pausing wrote the sound out, so a frame's advance adds exactly its own.
    let samples = || sandbox.path("out.wav").metadata().unwrap().len() / 4;
    let before = samples();
    desktop.keys("period F8");
    desktop.wait_for_notice("demo-002.png");
    assert!((790..=970).contains(&(samples() - before)), "{}", samples() - before);

    wait_for("a second in which the paused game costs nothing", || {
        let before = desktop.processor_time();
        std::thread::sleep(std::time::Duration::from_secs(1));
        (desktop.processor_time() - before <= 1).then_some(())
    });
    desktop.keys("F9");
    desktop.wait_for_notice(if cfg!(feature = "wgpu-renderer") {
        "renderer: wgpu"
    } else {
        "no other"
    });
    desktop.keys("ctrl+q");
    assert_eq!((desktop.program.status(), &sandbox.report()["ended"]), (Some(0), &"closed".into()));
}

#[test]
#[cfg(feature = "wgpu-renderer")]
fn a_game_from_the_library_gets_its_own_renderer_and_a_state() {
    let sandbox = Sandbox::new();
    sandbox.write("data/roms/Kart.elf", demo_elf());
    sandbox.write("data/config.toml", "library.paths = ['roms']\n");
    let id = sandbox.id_of("data/roms/Kart.elf");
    let profile = format!("data/games/{id}.toml");
    sandbox.write(&profile, "# Mine.\n");

    let mut desktop = Desktop::start(&sandbox, LIBRARY_SIZE, "");
    desktop.wait_for_notice("games in the library: 2");
    desktop.keys("k a r Return");
    desktop.wait_for_title("Kart | software");
    // Paused, the game stays so under the menus, and the slow renderer has nothing to draw.
    desktop.keys("space Escape Down Down Down Return Right Escape");
    desktop.wait_for_title("Menu | Kart | wgpu");
    desktop.keys("Up Up Return Right Return");
    desktop.wait_for_notice("saved slot 2");
    desktop.keys("Escape Down Down Return Return");
    desktop.wait_for_notice("loaded slot 2");

    desktop.xdotool("mousemove 800 300 click 3");
    desktop.wait_for_title("Menu | Kart");
    desktop.keys("End Return");
    assert_eq!(desktop.program.status(), Some(0));
    let written = sandbox.text(&profile);
    assert!(
        written.contains("# Mine.\n") && written.contains("[plugins]\ngs = \"wgpu\"\n"),
        "{written}"
    );
    assert_eq!(sandbox.text("data/config.toml"), "library.paths = ['roms']\n");
    assert!(sandbox.path(&format!("data/library/{id}.json")).exists());
}

#[test]
fn an_error_is_shown_in_the_window_and_a_signal_closes_it() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.iso", "not a disc");
    let mut desktop = Desktop::start(&sandbox, LIBRARY_SIZE, "--library bad.iso");
    desktop.wait_for_title("Error");
    desktop.keys("Return");
    desktop.wait_for_title("plugstation");
    desktop.program.signal("TERM");
    assert_eq!(desktop.program.status(), Some(0));
}

#[test]
fn a_front_ends_flags_run_a_game_and_end_with_it() {
    let sandbox = Sandbox::new();
    let arguments = "-batch -nogui -fastboot -fullscreen -logfile copy.log -elf game.elf";
    sandbox.write("game.elf", demo_elf());
    let mut desktop = Desktop::start(&sandbox, GAME_SIZE, arguments);
    desktop.wait_for_title("game | software");
    desktop.keys("Escape End Up Return Return");
    assert_eq!(desktop.program.status(), Some(0));
    assert!(sandbox.text("copy.log").contains("saving paused the game"));
}
