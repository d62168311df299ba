//! Running a case in a process of its own.

mod child;
pub mod runner;
pub mod worker;
