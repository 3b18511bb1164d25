//! The demo's music on its way to a sound device, which ALSA replaces with a file.

use crate::sandbox::{Sandbox, succeed};

const WAV_HEADER: usize = 44;
/// Bytes in 5 ms of sound.
const EXCERPT: usize = 240 * 4;

fn play_demo(sandbox: &Sandbox, alsa_configuration: &str) -> String {
    sandbox.write("alsa.conf", alsa_configuration);
    let mut command =
        sandbox.command("demo --headless --frames 20 --gs null --audio cpal --wav out.wav");
    succeed(command.env("ALSA_CONFIG_PATH", sandbox.path("alsa.conf")))
}

#[test]
fn device_receives_the_guests_samples() {
    let sandbox = Sandbox::new();
    let recorder =
        r#"pcm.default { type file; slave.pcm { type null }; file "capture"; format raw }"#;
    assert!(!play_demo(&sandbox, recorder).contains("without sound"));

    // The file takes samples faster than they come, so the music is in pieces with silence between.
    let audible = |bytes: &[u8]| -> Vec<u8> {
        bytes.chunks(4).filter(|&sample| sample != [0; 4]).flatten().copied().collect()
    };
    let (made, heard) =
        (audible(&sandbox.read("out.wav")[WAV_HEADER..]), audible(&sandbox.read("capture")));
    let was_heard = |excerpt: &&[u8]| heard.windows(EXCERPT).any(|window| window == *excerpt);
    assert!(made.chunks_exact(EXCERPT).filter(was_heard).count() >= 4);
}

#[test]
fn game_goes_on_without_a_device_after_one_warning() {
    let messages = play_demo(&Sandbox::new(), "");
    assert_eq!(messages.matches("without sound").count(), 1, "{messages}");
    assert!(!messages.contains("ALSA lib"), "{messages}");
}
