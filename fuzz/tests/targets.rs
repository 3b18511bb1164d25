//! Keeps the fuzz targets working, and what they have found fixed.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, panic};

use plugstation_fuzz::TARGETS;

const MUTANTS: usize = 40;

/// The machine turns its own panics into errors, so they are counted as they happen.
static PANICS: AtomicUsize = AtomicUsize::new(0);

fn findings(target: &str) -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("findings").join(target);
    let files = fs::read_dir(folder).into_iter().flatten();
    files.map(|file| fs::read(file.unwrap().path()).unwrap()).collect()
}

fn mutant(seed: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut mutant = seed.to_vec();
    mutant.extend((0..4).map(|_| random.u8(..)));
    for _ in 0..4 {
        let index = random.usize(..mutant.len());
        mutant[index] = random.u8(..);
    }
    mutant
}

#[test]
fn each_parser_accepts_its_seeds_and_never_panics() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        PANICS.fetch_add(1, Ordering::Relaxed);
        report(panic);
    }));
    for target in TARGETS {
        let (seeds, mut feed) = ((target.seeds)(), (target.start)());
        let mut random = fastrand::Rng::with_seed(1);
        let mutants = seeds.iter().cycle().take(MUTANTS).map(|seed| mutant(seed, &mut random));
        for input in mutants.chain(findings(target.name)) {
            feed(&input);
        }
        assert_eq!(PANICS.load(Ordering::Relaxed), 0, "{}", target.name);
        for (index, seed) in seeds.iter().enumerate() {
            assert!((target.start)()(seed), "{} refuses seed {index}", target.name);
        }
    }
}
