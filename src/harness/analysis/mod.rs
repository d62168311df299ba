//! Statistics, and what they say about a run. Nothing here measures, reads or prints.

pub mod baseline;
pub mod field;
pub mod growth;
pub mod pace;
pub mod published;
pub mod scaling;
pub mod signed_ranks;
pub mod standings;
pub mod statistics;
pub mod summary;
pub mod weights;
