//! libFuzzer on the target that `FUZZ_TARGET` names, after writing its seeds to `FUZZ_CORPUS`.

#![no_main]

use std::cell::RefCell;
use std::path::PathBuf;
use std::{env, fs, process};

use plugstation_fuzz::{Feed, TARGETS, Target};

fn chosen() -> &'static Target {
    let name = env::var("FUZZ_TARGET").unwrap_or_default();
    TARGETS.iter().find(|target| target.name == name).unwrap_or_else(|| {
        eprintln!("the targets are {}", TARGETS.map(|target| target.name).join(", "));
        process::exit(2)
    })
}

fn write_seeds() {
    let seeds = (chosen().seeds)();
    let Some(corpus) = env::var_os("FUZZ_CORPUS").map(PathBuf::from) else { return };
    fs::create_dir_all(&corpus).expect("a folder for the corpus");
    for (index, seed) in seeds.iter().enumerate() {
        fs::write(corpus.join(format!("seed-{index}")), seed).expect("a written seed");
    }
}

thread_local! {
    // Started late, so that the recompiler's fault handler goes on top of libFuzzer's.
    static FEED: RefCell<Feed> = RefCell::new((chosen().start)());
}

libfuzzer_sys::fuzz_target!(init: write_seeds(), |input: &[u8]| {
    FEED.with_borrow_mut(|feed| feed(input));
});
