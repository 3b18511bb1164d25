//! The real window, under Xvfb.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::outputs::DRAWN;
use crate::sandbox::{Running, Sandbox, wait_for};

/// The size that the window opens at, so that it fills the screen.
const SCREEN: [usize; 2] = [896, 672];

struct Screen {
    server: Running,
    display: String,
}

impl Screen {
    /// The server keeps its frame buffer in the sandbox, as an XWD file.
    fn start(sandbox: &Sandbox) -> Self {
        let mut command = Command::new("Xvfb");
        command.args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0"]);
        command.arg(format!("{}x{}x24", SCREEN[0], SCREEN[1])).arg("-fbdir").arg(sandbox.path(""));
        let mut server =
            Running(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let number =
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { server, display: format!(":{number}") }
    }

    fn xdotool(&self, arguments: &str) -> String {
        let output = Command::new("xdotool")
            .args(arguments.split(' '))
            .env("DISPLAY", &self.display)
            .output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    }

    fn wait_for_title(&self, words: &str) {
        wait_for(words, || {
            self.xdotool("search --name plugstation getwindowname").contains(words).then_some(())
        });
    }
}

impl Drop for Screen {
    /// Lets the server remove its socket.
    fn drop(&mut self) {
        self.server.signal("TERM");
        self.server.status();
    }
}

/// How many of every hundred screen pixels are exactly the picture's pixel at that place.
fn percent_matching(sandbox: &Sandbox, (width, picture): &(usize, Vec<u8>)) -> usize {
    let dump = fs::read(sandbox.path("Xvfb_screen0")).unwrap();
    let pixels = SCREEN[0] * SCREEN[1];
    let height = picture.len() / 3 / width;
    let matching = dump[dump.len() - pixels * 4..].chunks(4).enumerate().filter(|(index, bgra)| {
        let x = (index % SCREEN[0] * 2 + 1) * width / (SCREEN[0] * 2);
        let y = (index / SCREEN[0] * 2 + 1) * height / (SCREEN[1] * 2);
        picture[(y * width + x) * 3..][..3] == [bgra[2], bgra[1], bgra[0]]
    });
    matching.count() * 100 / pixels
}

#[test]
fn the_window_shows_the_demo_and_answers_the_keyboard() {
    let sandbox = Sandbox::new();
    let screen = Screen::start(&sandbox);
    let mut command = sandbox.command(
        "--audio null --set video.filter=nearest --set video.deinterlace=off \
         --wav out.wav --record pad.txt --report report.json",
    );
    let mut game = Running(
        command.env("DISPLAY", &screen.display).env("WINIT_X11_SCALE_FACTOR", "1").spawn().unwrap(),
    );
    let bytes_a_frame = 48_000 * 4 / 50;
    let has_drawn = |file: &fs::Metadata| file.len() > u64::from(DRAWN) * bytes_a_frame;
    wait_for("the demo", || sandbox.path("out.wav").metadata().ok().filter(has_drawn));

    screen.xdotool("search --name plugstation windowfocus --sync");
    screen.xdotool("key Return");
    wait_for("the key", || sandbox.text("pad.txt").contains("start").then_some(()));
    screen.xdotool("key space");
    screen.wait_for_title("paused");
    screen.xdotool("key F8");
    screen.wait_for_title("saved");

    let picture = sandbox.png("data/screenshots/demo-001.png");
    assert!(picture.1.iter().any(|&byte| byte > 128));
    // A screen pixel that lies between two of the picture's may take either.
    wait_for("the picture", || (percent_matching(&sandbox, &picture) >= 70).then_some(()));

    if cfg!(feature = "wgpu-renderer") {
        screen.xdotool("key F9");
        screen.wait_for_title("renderer: wgpu");
    }
    screen.xdotool("key Escape");
    assert_eq!((game.status(), &sandbox.report()["ended"]), (Some(0), &"closed".into()));
}
