//! Keeps the fuzz targets working, and gives each parser a short seeded run.

use plugstation_fuzz::TARGETS;

const MUTANTS: usize = 40;

#[test]
fn each_parser_accepts_its_seeds_and_survives_their_mutants() {
    for target in TARGETS {
        let (seeds, mut feed) = ((target.seeds)(), (target.start)());
        let mut random = fastrand::Rng::with_seed(1);
        for seed in seeds.iter().cycle().take(MUTANTS) {
            let mut mutant = seed.clone();
            mutant.extend((0..4).map(|_| random.u8(..)));
            for _ in 0..4 {
                let index = random.usize(..mutant.len());
                mutant[index] = random.u8(..);
            }
            feed(&mutant);
        }
        for (index, seed) in seeds.iter().enumerate() {
            assert!(feed(seed), "{} refuses seed {index}", target.name);
        }
    }
}
