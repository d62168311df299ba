//! One subset with a wanted sum, from two lists that change all the time: most of its values are
//! drawn at random, the last but one is tried in turn, and the last is looked up.
//!
//! A subset takes about as many steps as there are sums for each value, however long the lists are.
//! Sums are exact, and finding nothing proves nothing.
//!
//! - A [`Pool`] holds one list in order, with a filter for the look-ups.
//! - A [`Draw`] finds a subset with so many values of each list.
//! - [`Shapes`] tries those numbers in turn, the cheapest first.

mod draw;
mod pool;
mod shapes;
#[cfg(test)]
mod tests;

pub use draw::{Draw, Drawn, Supply};
pub use pool::Pool;
pub use shapes::{Prices, Shapes};
