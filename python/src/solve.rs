//! `solve`

use pyo3::prelude::*;
use ssmp::{Amount, Error, Instance, Match, Options, Solution, Status};

use crate::amounts::{amount, amounts};
use crate::errors::exception;
use crate::interrupt::{PAUSE, interruptible, options};

/// With up to so many amounts, starting a thread may take longer than solving.
const MOST_IN_A_QUICK_SOLVE: usize = 32;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings<'py> {
    epsilon: Bound<'py, PyAny>,
    weight: Bound<'py, PyAny>,
    solver: String,
    first: bool,
    threads: Option<usize>,
    time_limit: Option<f64>,
    memory_limit: Option<usize>,
}

#[derive(IntoPyObject)]
pub struct Answer {
    status: String,
    score: String,
    upper_bound: Option<String>,
    seconds: f64,
    /// The indices of each side, and the difference.
    matches: Vec<(Vec<usize>, Vec<usize>, String)>,
    unmatched: (Vec<usize>, Vec<usize>),
}

#[pyfunction]
pub fn solve(
    py: Python,
    a: Vec<Bound<PyAny>>,
    b: Vec<Bound<PyAny>>,
    settings: Settings,
) -> PyResult<Answer> {
    let epsilon = amount(&settings.epsilon, "epsilon")?;
    let weight = amount(&settings.weight, "weight")?;
    let lists = Instance::new(&amounts(&a, "a")?, &amounts(&b, "b")?, epsilon);
    let instance = lists.and_then(|lists| lists.with_weight(weight)).map_err(exception)?;
    let mut options = options(settings.threads, settings.time_limit)?;
    options.solver = settings.solver.parse().map_err(exception)?;
    options.first = settings.first;
    options.memory_limit = settings.memory_limit.unwrap_or(options.memory_limit);

    let may_be_quick = a.len() + b.len() <= MOST_IN_A_QUICK_SOLVE;
    let quick = may_be_quick.then(|| py.detach(|| solve_briefly(&instance, &mut options)));
    let solved = match quick.flatten() {
        Some(solved) => solved,
        None => interruptible(py, options, |options| ssmp::solve(&instance, options))?,
    };
    Ok(answer(&instance, solved.map_err(exception)?))
}

/// `None` if it takes longer than a signal may wait. The `options` then have the time that is left.
fn solve_briefly(instance: &Instance, options: &mut Options) -> Option<Result<Solution, Error>> {
    // A second try must have more time than the first.
    if options.time_limit.is_some_and(|limit| limit <= 2 * PAUSE) {
        return Some(ssmp::solve(instance, options));
    }
    let limit = options.time_limit.replace(PAUSE);
    let solved = ssmp::solve(instance, options);
    options.time_limit = limit.map(|limit| limit - PAUSE);
    let was_cut_short = solved.as_ref().is_ok_and(|solution| solution.status == Status::Limit);
    (!was_cut_short).then_some(solved)
}

fn answer(instance: &Instance, solution: Solution) -> Answer {
    let a: Vec<i128> = instance.a().map(Amount::units).collect();
    let b: Vec<i128> = instance.b().map(Amount::units).collect();
    let sum = |units: &[i128], indices: &[usize]| indices.iter().map(|&at| units[at]).sum::<i128>();
    let with_difference = |found: Match| {
        let units = sum(&a, &found.a) - sum(&b, &found.b);
        (found.a, found.b, Amount::new(units, instance.epsilon().scale()).to_string())
    };
    Answer {
        status: solution.status.to_string(),
        score: solution.weighted_score().to_string(),
        upper_bound: solution.weighted_bound().map(|bound| bound.to_string()),
        seconds: solution.elapsed.as_secs_f64(),
        unmatched: solution.unmatched(instance),
        matches: solution.matches.into_iter().map(with_difference).collect(),
    }
}
