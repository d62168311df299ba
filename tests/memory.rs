//! The memory limit, measured by a counting allocator. No time limit is set: a run that does not
//! finish is cancelled after a number of steps.
//!
//! The allocator counts all threads of the process, so this file has one test only.

use std::time::Duration;

use peak_alloc::PeakAlloc;
use ssmp::{Options, Solver};

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

const MIB: usize = 1 << 20;
/// What may come on top of the limit, as docs/formats.md states it.
const FIXED_BYTES: usize = 2 * MIB;
const BYTES_PER_ELEMENT: usize = 256;
const STEPS: u64 = 50_000_000;

/// The most bytes that solving held at once, less those allowed for the elements.
fn peak_bytes(config: &str, solver: Solver, threads: usize, memory_limit: usize) -> usize {
    let instance = ssmp::generate(config, 0).unwrap();
    let mut options = Options::default();
    options.solver = solver;
    options.threads = Some(threads);
    options.time_limit = Some(Duration::MAX);
    options.memory_limit = memory_limit;
    ssmp::internal::cancel_after_steps(&mut options, STEPS);
    let for_elements = BYTES_PER_ELEMENT * (instance.a().len() + instance.b().len());
    let before = ALLOCATOR.current_usage();
    ALLOCATOR.reset_peak_usage();
    ssmp::solve(&instance, &options).unwrap();
    ALLOCATOR.peak_usage().saturating_sub(before + for_elements)
}

#[test]
fn solvers_that_would_take_more_memory_stay_within_the_limit() {
    for (solver, config, limit) in [
        (Solver::Auto, "real-100x100-e1e-4", 0),
        (Solver::Auto, "real-100x100-e1e-4", 4 * MIB),
        (Solver::Auto, "unrelated-20000x20000-lognormal", 40_000 * BYTES_PER_ELEMENT),
        (Solver::Auto, "real-100x100-e0", 4 * MIB),
        (Solver::Auto, "int-50x50-g1e15", 2 * MIB),
        (Solver::Auto, "int-100x100-g1e12", 4 * MIB),
        (Solver::Search, "real-100x100-e0", 0),
        (Solver::Search, "real-30x30-e0", 16 * MIB),
        (Solver::Search, "nomatch-26x26", MIB),
        (Solver::Search, "nomatch-27x27", 4 * MIB),
        (Solver::Search, "real-3000x3000-e1e-4", 8 * MIB),
        (Solver::Dp, "int-3000x3000-g1e9", MIB),
        (Solver::Dp, "real-30x30-e0", 2 * MIB),
        (Solver::SearchReference, "real-18x18-e0", 4 * MIB),
        (Solver::DpReference, "int-5x80-g1e4", 4 * MIB),
    ] {
        let allowed = limit + FIXED_BYTES;
        let unlimited = peak_bytes(config, solver, 1, 2048 * MIB);
        assert!(unlimited > allowed, "{solver} on {config} needs too little to show anything");
        for threads in [1, 8] {
            let peak = peak_bytes(config, solver, threads, limit);

            assert!(peak <= allowed, "{solver} on {config}, {threads} threads: {peak} bytes");
        }
    }
}
