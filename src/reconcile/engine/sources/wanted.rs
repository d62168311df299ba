//! What a search among the items of a pool is asked, and what it answers.

use super::pools::Item;
use super::value::Value;
use crate::reconcile::engine::timeline::EntryId;
use crate::reconcile::evidence::Shape;

/// What the parts must add up to.
pub struct Wanted<V> {
    /// Above 0.
    pub target: V,
    pub radius: V,
    pub most_parts: usize,
    pub max_days: i32,
}

impl<V: Value> Wanted<V> {
    /// How many sums would do.
    pub fn width(&self) -> f64 {
        1.0 + self.radius.doubled().as_float()
    }
}

/// Parts that add up.
pub struct Hit {
    pub shape: Shape,
    pub parts: Vec<EntryId>,
    /// How many sums of such sets lie near the target, for each unit of amount.
    pub density: f64,
    /// Of the true matches with its shape, the share that are of its size.
    pub share_of_shape: f64,
}

impl Hit {
    pub fn new<'a, V: Value>(
        shape: Shape,
        parts: impl Iterator<Item = &'a Item<V>>,
        density: f64,
    ) -> Self {
        Self { shape, parts: parts.map(|item| item.id).collect(), density, share_of_shape: 1.0 }
    }
}
