//! Python's numbers as exact amounts.

use std::fmt::Display;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyFloat, PyInt, PyString, PyType};
use ssmp::Amount;

use crate::errors::InputError;

/// `Decimal` and NumPy's scalars are numbers too.
fn is_number(value: &Bound<PyAny>) -> PyResult<bool> {
    static DECIMAL: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    static NUMBER: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    // Asking an abstract class takes longer than reading the amount.
    if value.is_exact_instance(DECIMAL.import(value.py(), "decimal", "Decimal")?) {
        return Ok(true);
    }
    let number = NUMBER.import(value.py(), "numbers", "Number")?;
    Ok(!value.is_instance_of::<PyBool>() && value.is_instance(number)?)
}

/// pandas and NumPy have their own values for that.
fn is_missing(value: &Bound<PyAny>) -> PyResult<bool> {
    let kind = value.get_type().name()?;
    Ok(value.is_none() || ["NAType", "MaskedConstant"].contains(&&*kind.to_cow()?))
}

/// Errors name the value by its `place`.
pub fn amount(value: &Bound<PyAny>, place: impl Display) -> PyResult<Amount> {
    if value.is_exact_instance_of::<PyInt>()
        && let Ok(whole) = value.extract::<i64>()
    {
        return Ok(whole.into());
    }
    let parsed = if let Ok(float) = value.cast::<PyFloat>() {
        // This is the shortest decimal that reads back as the same float.
        float.value().to_string().parse()
    } else if value.is_instance_of::<PyString>() || is_number(value)? {
        let unwritable = |error| InputError::new_err(format!("{place}: {error}"));
        value.str().map_err(unwritable)?.to_string_lossy().parse()
    } else if is_missing(value)? {
        return Err(InputError::new_err(format!("{place} is missing")));
    } else {
        let kind = value.get_type().name()?;
        let wanted = "an int, a float, a Decimal or a str";
        return Err(PyTypeError::new_err(format!("{place} is of type {kind}, not {wanted}")));
    };
    parsed.map_err(|error| InputError::new_err(format!("{place}: {error}")))
}

pub fn amounts(values: &[Bound<PyAny>], name: &str) -> PyResult<Vec<Amount>> {
    let convert = |(index, value)| amount(value, format_args!("{name}[{index}]"));
    values.iter().enumerate().map(convert).collect()
}

/// The `values` as the other functions read them.
#[pyfunction]
pub fn amount_texts(values: Vec<Bound<PyAny>>, name: &str) -> PyResult<Vec<String>> {
    Ok(amounts(&values, name)?.iter().map(Amount::to_string).collect())
}
