//! The least and the greatest sum of each size and ending, for the values from each place on.
//!
//! All of that would fill gigabytes for long subsets, and a search looks at little of it. So only
//! every few places are kept, and the ranges between them are rebuilt when they are asked for.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::kernel::simd::Simd;
use crate::model::limits::{Flow, Ticker};

/// The quotients of all values together must stay below this, so that nothing overflows an `i32`.
pub const MOST_QUOTIENTS: i128 = 1 << 28;
/// Stands for no subset. Adding all values to it does not bring it among the true sums.
const UNREACHED: i32 = 1 << 30;
/// The cost of rebuilding a place grows as the square of its distance to a kept one.
const WIDEST_SPACING: usize = 32;
const STEPS_PER_ENDING: usize = 1;

/// For each ending, the quotients of the least and the greatest sum of some subsets.
#[derive(Clone)]
struct Ranges {
    least: Box<[i32]>,
    greatest: Box<[i32]>,
}

impl Ranges {
    fn of_no_subset(modulus: usize) -> Self {
        Self { least: vec![UNREACHED; modulus].into(), greatest: vec![-UNREACHED; modulus].into() }
    }

    fn of_empty_subset(modulus: usize) -> Self {
        let mut ranges = Self::of_no_subset(modulus);
        ranges.least[0] = 0;
        ranges.greatest[0] = 0;
        ranges
    }

    /// Its quotient and its ending.
    fn split(&self, sum: i64) -> (i32, usize) {
        let modulus = self.least.len() as i64;
        (sum.div_euclid(modulus) as i32, sum.rem_euclid(modulus) as usize)
    }

    /// Takes in the subsets of `shorter`, each with one more `value`.
    fn include(&mut self, shorter: &Self, value: i64, simd: Simd) {
        let (quotient, ending) = self.split(value);
        let modulus = self.least.len();
        let first_to_carry = modulus - ending;
        for (from, to, carry) in [(0..first_to_carry, ending, 0), (first_to_carry..modulus, 0, 1)] {
            let added = quotient + carry;
            let least = self.least[to..].iter_mut().zip(&shorter.least[from.clone()]);
            let greatest = self.greatest[to..].iter_mut().zip(&shorter.greatest[from]);
            simd.run(
                #[inline(always)]
                move || {
                    for (own, other) in least {
                        *own = (*own).min(other + added);
                    }
                    for (own, other) in greatest {
                        *own = (*own).max(other + added);
                    }
                },
            );
        }
    }

    fn admit(&self, sum: i64) -> bool {
        let (quotient, ending) = self.split(sum);
        (self.least[ending]..=self.greatest[ending]).contains(&quotient)
    }
}

/// What a table covers.
pub struct Shape {
    /// A sum is a quotient times this, plus its ending.
    pub modulus: usize,
    /// The number of values, at least 1.
    pub len: usize,
    /// Of whole subsets. The smallest is at most `len`.
    pub sizes: RangeInclusive<usize>,
}

impl Shape {
    /// How many values a subset may still need at this `place`.
    fn needs(&self, place: usize) -> RangeInclusive<usize> {
        self.sizes.start().saturating_sub(place)..=(*self.sizes.end()).min(self.len - place)
    }

    /// From one kept place to the next.
    fn spacing(&self) -> usize {
        self.len.isqrt().min(WIDEST_SPACING)
    }

    /// Its index among the kept places, which count from the end.
    fn index_if_kept(&self, place: usize) -> Option<usize> {
        let values_left = self.len - place;
        values_left.is_multiple_of(self.spacing()).then(|| values_left / self.spacing())
    }

    fn bytes_per_ranges(&self) -> usize {
        size_of::<Ranges>() + 2 * self.modulus * size_of::<i32>()
    }

    /// For the kept places, for filling them, and for rebuilding one other.
    pub fn fewest_bytes(&self) -> usize {
        let kept_places = (0..=self.len).rev().step_by(self.spacing());
        let kept: usize = kept_places.map(|place| self.needs(place).count()).sum();
        let in_use = (self.needs(0).end() + 1).max(self.spacing().pow(2));
        (kept + in_use).saturating_mul(self.bytes_per_ranges())
    }
}

pub struct EndingTable {
    pub shape: Shape,
    values: Vec<i64>,
    simd: Simd,
    /// For each kept place, by the number that is still needed, from its fewest.
    kept: Vec<Vec<Ranges>>,
    /// By the place and the number that is still needed.
    rebuilt: FxHashMap<(usize, usize), Ranges>,
    most_rebuilt: usize,
}

impl EndingTable {
    /// What `memory` has beyond the shape's fewest bytes saves rebuilding.
    pub fn new(
        values: Vec<i64>,
        shape: Shape,
        memory: usize,
        simd: Simd,
        ticker: &mut Ticker,
    ) -> Flow<Self> {
        let mut by_size = vec![Ranges::of_no_subset(shape.modulus); shape.needs(0).end() + 1];
        by_size[0] = Ranges::of_empty_subset(shape.modulus);
        let mut kept = vec![by_size[..1].to_vec()];
        for (place, &value) in values.iter().enumerate().rev() {
            ticker.spend(STEPS_PER_ENDING * shape.modulus * shape.needs(place).count())?;
            // Longest first, so that no subset takes the value twice.
            for size in shape.needs(place).rev().filter(|&size| size > 0) {
                let (shorter, others) = by_size.split_at_mut(size);
                others[0].include(&shorter[size - 1], value, simd);
            }
            if shape.index_if_kept(place).is_some() {
                kept.push(by_size[shape.needs(place)].to_vec());
            }
        }
        let most_rebuilt = memory.saturating_sub(shape.fewest_bytes()) / shape.bytes_per_ranges();
        Ok(Self { shape, values, simd, kept, rebuilt: FxHashMap::default(), most_rebuilt })
    }

    /// `false` only if no `needed` values from `place` on add up to `sum`.
    pub fn may_reach(
        &mut self,
        place: usize,
        needed: usize,
        sum: i64,
        ticker: &mut Ticker,
    ) -> Flow<bool> {
        if let Some(ranges) = self.at(place, needed) {
            return Ok(ranges.admit(sum));
        }
        if self.rebuilt.len() > self.most_rebuilt {
            self.rebuilt.clear();
        }
        self.rebuild(place, needed, ticker)?;
        Ok(self.at(place, needed).is_some_and(|ranges| ranges.admit(sum)))
    }

    /// `None` if it must be rebuilt, or if fewer values are left than are `needed`.
    fn at(&self, place: usize, needed: usize) -> Option<&Ranges> {
        match self.shape.index_if_kept(place) {
            Some(index) => self.kept[index].get(needed - self.shape.needs(place).start()),
            None => self.rebuilt.get(&(place, needed)),
        }
    }

    fn rebuild(&mut self, place: usize, needed: usize, ticker: &mut Ticker) -> Flow {
        let has_too_few = self.shape.len - place < needed;
        if has_too_few || self.at(place, needed).is_some() {
            return Ok(());
        }
        let modulus = self.shape.modulus;
        ticker.spend(STEPS_PER_ENDING * modulus)?;
        self.rebuild(place + 1, needed, ticker)?;
        let without_value = self.at(place + 1, needed).cloned();
        let mut ranges = without_value.unwrap_or_else(|| Ranges::of_no_subset(modulus));
        if needed > 0 {
            self.rebuild(place + 1, needed - 1, ticker)?;
            let shorter = self.at(place + 1, needed - 1).expect("enough values are left");
            ranges.include(shorter, self.values[place], self.simd);
        }
        self.rebuilt.insert((place, needed), ranges);
        Ok(())
    }
}
