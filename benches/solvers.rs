//! Each solver on one thread, through the public API, on instances that take it milliseconds.
#![allow(missing_docs)]

use criterion::{Criterion, criterion_group, criterion_main};
use ssmp::{Options, Solver, Status};

fn solvers(criterion: &mut Criterion) {
    for (solver, config) in [
        (Solver::Search, "nomatch-18x18"),
        (Solver::SearchReference, "nomatch-18x18"),
        (Solver::Dp, "int-10x20-g1e5"),
        (Solver::DpReference, "int-10x20-g1e5"),
        (Solver::Auto, "int-10x30-g1e4"),
        (Solver::Auto, "real-30x30-e1"),
        (Solver::Milp, "int-3x5-g20"),
    ] {
        let instance = ssmp::generate(config, 0).expect("the name is valid");
        let mut options = Options::default();
        options.solver = solver;
        options.threads = Some(1);
        let solve = || {
            let solution = ssmp::solve(&instance, &options).expect("the options are valid");
            assert_ne!(solution.status, Status::Limit);
        };
        criterion.bench_function(&format!("{solver}/{config}"), |bencher| bencher.iter(solve));
    }
}

criterion_group!(benches, solvers);
criterion_main!(benches);
