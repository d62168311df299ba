//! Whatever reads as an instance survives being written, and no solver overflows or errs on it.
#![no_main]

use std::time::Duration;

use ssmp::{Instance, Options, Solver};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(instance) = Instance::from_json(text) else { return };
    let again = Instance::from_json(&instance.to_json()).unwrap();
    assert!(
        again.a().eq(instance.a())
            && again.b().eq(instance.b())
            && again.epsilon() == instance.epsilon()
    );
    let [auto, search, dp] = [Solver::Auto, Solver::Search, Solver::Dp].map(|solver| {
        let mut options = Options::default();
        (options.solver, options.threads, options.time_limit) =
            (solver, Some(1), Some(Duration::from_millis(20)));
        ssmp::solve(&instance, &options).unwrap()
    });
    assert!(auto.upper_bound >= Some(auto.score().max(search.score()).max(dp.score())));
});
