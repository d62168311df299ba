//! The library's errors as the package's exceptions.

use pyo3::{PyErr, import_exception};

import_exception!(ssmp._errors, Error);
import_exception!(ssmp._errors, InputError);
import_exception!(ssmp._errors, ReadError);

pub fn exception(error: ssmp::Error) -> PyErr {
    match error {
        ssmp::Error::Input(cause) => InputError::new_err(cause),
        other => Error::new_err(other.to_string()),
    }
}

/// For an `argument` whose `value` is none of the `known` ones.
pub fn unknown(argument: &str, value: &str, known: &str) -> PyErr {
    InputError::new_err(format!("{argument} is {value:?}, but must be {known}"))
}
