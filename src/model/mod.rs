//! Amounts, instances, solutions, limits and the verifier.

pub mod amount;
pub mod error;
pub mod generate;
pub mod instance;
pub mod json;
pub mod limits;
pub mod random;
pub mod score;
pub mod shard;
pub mod side;
pub mod size;
pub mod solution;
pub mod text;
pub mod verify;
