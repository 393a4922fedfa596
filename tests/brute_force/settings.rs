//! Random choices of options.

use clap::ValueEnum;
use clausal::backend;
use clausal::{AtMostOneEncoding, IntegerEncoding, Options, Search, SumEncoding};
use fastrand::Rng;

const BACKENDS: &[&str] = &[
    "auto",
    "varisat",
    "splr",
    #[cfg(feature = "cadical")]
    "cadical",
];

/// Options in a form that prints briefly.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    backend: &'static str,
    search: Search,
    encoding: IntegerEncoding,
    sum_encoding: SumEncoding,
    at_most_one_encoding: AtMostOneEncoding,
    presolve: bool,
    miniature: bool,
    repair_hint: bool,
    workers: usize,
    seed: u64,
    pub fix_hinted_variables: bool,
    pub tightened_domains: bool,
    pub all_solutions: bool,
}

/// The default half of the time, since that is what users run.
fn choice<T: ValueEnum + Default>(rng: &mut Rng) -> T {
    if rng.bool() { T::default() } else { rng.choice(T::value_variants()).unwrap().clone() }
}

impl Settings {
    pub fn draw(rng: &mut Rng) -> Self {
        Self {
            backend: BACKENDS[rng.usize(..BACKENDS.len())],
            search: choice(rng),
            encoding: choice(rng),
            sum_encoding: choice(rng),
            at_most_one_encoding: choice(rng),
            presolve: rng.u8(..4) > 0,
            miniature: rng.bool(),
            repair_hint: rng.u8(..4) == 0,
            workers: if rng.u8(..5) == 0 { 2 } else { 1 },
            seed: rng.u64(..100),
            fix_hinted_variables: rng.u8(..8) == 0,
            tightened_domains: rng.u8(..8) == 0,
            all_solutions: rng.u8(..3) == 0,
        }
    }

    pub fn options(self) -> Options {
        let options = match self.backend {
            "varisat" => Options::new().backend(backend::Varisat),
            "splr" => Options::new().backend(backend::Splr),
            #[cfg(feature = "cadical")]
            "cadical" => Options::new().backend(backend::Cadical),
            _ => Options::new(),
        };
        options
            .search(self.search)
            .encoding(self.encoding)
            .sum_encoding(self.sum_encoding)
            .at_most_one_encoding(self.at_most_one_encoding)
            .presolve(self.presolve)
            .miniature(self.miniature)
            .repair_hint(self.repair_hint)
            .workers(self.workers)
            .seed(self.seed)
            .fix_hinted_variables(self.fix_hinted_variables)
            .tightened_domains(self.tightened_domains)
            .all_solutions(self.all_solutions)
            .solution_pool(if self.all_solutions { usize::MAX } else { 2 })
    }
}
