//! Linear programs of a few hundred rows, solved in floats and bounded in exact integers.
//!
//! `dual` and `pricing` solve a `program`, and `certificate` works out what their result proves.

mod certificate;
mod dual;
mod pricing;
mod program;
mod variable;

#[cfg(test)]
mod tests;

pub use certificate::Certificate;
pub use dual::{Progress, Simplex, Usage};
pub use program::{COEFFICIENT_BITS, Program};
