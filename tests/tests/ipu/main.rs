//! Video that ffmpeg made, decoded by a guest through the IPU and compared with ffmpeg's decoding.

use plugstation_tests::Guest;
use std::path::Path;
use std::process::Command;

/// Moving shapes with grain, so that every kind of macroblock turns up.
const SOURCE: &str = "testsrc2=size=192x128:rate=50,noise=alls=12:allf=t";
/// Weaves pairs of frames into one, so that the two fields differ.
const INTERLACE: &str = "-vf tinterlace=interleave_top -flags +ildct+ilme";

fn ffmpeg(folder: &Path, arguments: &str) {
    let mut command = Command::new("ffmpeg");
    command
        .current_dir(folder)
        .args(["-v", "error", "-nostdin"])
        .args(arguments.split_whitespace());
    assert!(command.status().expect("ffmpeg is installed").success());
}

/// Two decoders that both meet the standard may round a sample apart, and a later picture that is
/// predicted from it may do so again.
#[track_caller]
fn decodes_as_ffmpeg_does(encoding: &str) {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    ffmpeg(
        folder,
        &format!("-f lavfi -i {SOURCE} -frames:v 10 -bf 2 {encoding} -f rawvideo video.mpg"),
    );
    ffmpeg(folder, "-idct faani -f mpegvideo -i video.mpg -fps_mode passthrough expected.yuv");
    let run = Guest::build("ipu/player").run().host_folder(folder).set("host.writable", "true");
    let outcome = run.finish();
    assert_eq!((outcome.exit_code, outcome.error), (Some(0), None), "{}", outcome.text);

    let [ours, theirs] =
        ["frames.yuv", "expected.yuv"].map(|name| std::fs::read(folder.join(name)).unwrap());
    assert_eq!([ours.len(), theirs.len()], [10 * 192 * 128 * 3 / 2; 2]);
    let errors = || ours.iter().zip(&theirs).map(|(ours, theirs)| ours.abs_diff(*theirs));
    let (worst, wrong) = (errors().max().unwrap(), errors().filter(|&error| error != 0).count());
    assert!(worst <= 2 && wrong < ours.len() / 50, "{wrong} samples differ, by up to {worst}");
}

#[test]
fn progressive_mpeg2_matches_ffmpeg() {
    decodes_as_ffmpeg_does("-c:v mpeg2video -b:v 600k -lumi_mask 0.3");
}

#[test]
fn interlaced_mpeg2_with_every_coding_option_matches_ffmpeg() {
    let matrix: Vec<String> = (0..64).map(|at| (8 + at * 7 % 23).to_string()).collect();
    let matrices = format!("-intra_matrix {0} -inter_matrix {0}", matrix.join(","));
    let options = "-alternate_scan 1 -intra_vlc 1 -non_linear_quant 1 -qmax 28 -dc 10 -q:v 3";
    decodes_as_ffmpeg_does(&format!("-c:v mpeg2video {INTERLACE} {options} {matrices}"));
}

#[test]
fn mpeg1_with_large_coefficients_matches_ffmpeg() {
    decodes_as_ffmpeg_does("-c:v mpeg1video -qmin 1 -q:v 1");
}
