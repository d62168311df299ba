//! `find`

use pyo3::prelude::*;
use ssmp::find::{Ending, Query, Subset};

use crate::amounts::{amount, amounts};
use crate::errors::exception;
use crate::interrupt::{interruptible, options};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings<'py> {
    epsilon: Bound<'py, PyAny>,
    up_to: Option<Bound<'py, PyAny>>,
    repeat: bool,
    min_size: usize,
    max_size: Option<usize>,
    limit: usize,
    time_limit: Option<f64>,
}

#[derive(IntoPyObject)]
pub struct Answer {
    is_complete: bool,
    count: Option<String>,
    subsets: Vec<(Vec<usize>, String)>,
    in_every_subset: Option<Vec<usize>>,
    nearest: Vec<(Vec<usize>, String)>,
}

#[pyfunction]
pub fn find(
    py: Python,
    target: Bound<PyAny>,
    values: Vec<Bound<PyAny>>,
    settings: Settings,
) -> PyResult<Answer> {
    let mut query = Query::new(amount(&target, "target")?);
    query.epsilon = amount(&settings.epsilon, "epsilon")?;
    query.up_to = settings.up_to.map(|end| amount(&end, "up_to")).transpose()?;
    query.repeats = settings.repeat;
    query.min_size = settings.min_size;
    query.max_size = settings.max_size;
    query.limit = settings.limit;
    let amounts = amounts(&values, "amounts")?;
    let options = options(None, settings.time_limit)?;

    let found = interruptible(py, options, |options| ssmp::find::find(&amounts, &query, options))?;
    let found = found.map_err(exception)?;
    let plain = |subset: Subset| (subset.items, subset.difference.to_string());
    Ok(Answer {
        is_complete: found.ending == Ending::Complete,
        count: found.count,
        subsets: found.subsets.into_iter().map(plain).collect(),
        in_every_subset: found.in_every_subset,
        nearest: found.nearest.into_iter().map(plain).collect(),
    })
}
