//! Whatever reads as an instance survives being written, and no solver overflows or errs on it.
#![no_main]

use std::time::Duration;

use ssmp::{Instance, Options, Solver};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(instance) = Instance::from_json(text) else { return };
    let again = Instance::from_json(&instance.to_json()).unwrap();
    assert!(again.a().eq(instance.a()));
    assert!(again.b().eq(instance.b()));
    assert_eq!(again.epsilon(), instance.epsilon());

    let solve_with = |solver| {
        let mut options = Options::default();
        options.solver = solver;
        options.threads = Some(1);
        options.time_limit = Some(Duration::from_millis(20));
        ssmp::solve(&instance, &options).unwrap()
    };
    let auto = solve_with(Solver::Auto);
    let search = solve_with(Solver::Search);
    let dp = solve_with(Solver::Dp);
    assert!(auto.upper_bound >= Some(auto.score().max(search.score()).max(dp.score())));
});
