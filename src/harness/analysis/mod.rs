//! Statistics, and what they say about a run.

pub mod published;
pub mod scaling;
pub mod statistics;
pub mod summary;
