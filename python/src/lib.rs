//! `ssmp._native`: a thin binding over the library's public API.
//!
//! It takes and returns plain values, with amounts as text. The Python code around it reads
//! frames, and makes the results' classes; `_native.pyi` has the types.

mod amounts;
mod errors;
mod find;
mod interrupt;
mod reconcile;
mod solve;
mod statement;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::amounts::amount_texts;
    #[pymodule_export]
    use super::find::find;
    #[pymodule_export]
    use super::reconcile::reconcile;
    #[pymodule_export]
    use super::solve::solve;
    #[pymodule_export]
    use super::statement::read_statement;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
