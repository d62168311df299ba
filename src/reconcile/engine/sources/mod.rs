//! The sources of candidates. Each finds entries whose amounts fit, and says how often chance would
//! give such a fit. None decides anything.
//!
//! | source | proposes |
//! |---|---|
//! | [`pairs`] | each entry's likeliest partners, and entries of one side that cancel |
//! | [`groups`] | one entry against a run or a subset of some pool of the other side |
//! | [`near_misses`] | two entries that would be a pair but for one thing |
//! | [`pairing`] | as many disjoint pairs as there can be |
//! | [`leftovers`] | any sets of one size, so that none is left |

mod fees;
pub mod groups;
pub mod labels;
pub mod leftovers;
pub mod near_misses;
mod nearby;
pub mod pairing;
pub mod pairs;
pub mod partners;
pub mod pools;
mod runs;
mod sequence;
mod subsets;
pub mod value;
mod wanted;
