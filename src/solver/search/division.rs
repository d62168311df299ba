//! Which elements go into which half of the meet in the middle.
//!
//! The probes are the subsets of the shorter list and of the first r of the longer one (the paper's
//! outer loop); the table is the subsets of the rest. Whatever exceeds the memory limit is the
//! excess, which is counted through in a loop around both.

use crate::kernel::position::Position;
use crate::kernel::sum::{Term, log_subsets};
use crate::model::side::Side;
use crate::solver::elements::Elements;

/// A sum list grows by a whole term at a time, so a larger class is split as a number is into
/// digits.
const MAX_DIGIT: u32 = 15;
/// Unless told otherwise, the probes stay this far below a half's capacity, as a power of two.
const LOG_PROBE_MARGIN: f64 = 2.0;

/// Up to `count` bundles, each of `copies` elements of the class at `position`.
#[derive(Clone, Copy, Debug)]
struct Bundles {
    position: Position,
    copies: u32,
    count: u32,
}

impl Bundles {
    fn log_choices(self) -> f64 {
        f64::from(self.count + 1).log2()
    }
}

/// The probes, the table or the excess.
#[derive(Debug, Default)]
pub struct Part {
    digits: Vec<Bundles>,
    /// The base-2 logarithm of the number of its subsets.
    log_subsets: f64,
}

impl Part {
    fn push(&mut self, bundles: Bundles) {
        self.log_subsets += bundles.log_choices();
        self.digits.push(bundles);
    }

    pub fn digit_count(&self) -> usize {
        self.digits.len()
    }

    /// One for each digit, with the bundle's value times `sign`.
    pub fn terms(&self, elements: &Elements, sign: i128) -> Vec<Term> {
        let term = |bundles: &Bundles| Term {
            value: sign * elements.value_at(bundles.position) * i128::from(bundles.copies),
            count: bundles.count,
        };
        self.digits.iter().map(term).collect()
    }

    pub fn has_side(&self, elements: &Elements, side: Side) -> bool {
        self.digits.iter().any(|bundles| elements.sides[bundles.position] == side)
    }

    /// Adds the elements of so many `taken` bundles of each digit to `subset`.
    pub fn push_taken(&self, taken: &[u32], subset: &mut Vec<Position>) {
        for (bundles, &count) in self.digits.iter().zip(taken) {
            subset.extend(std::iter::repeat_n(bundles.position, (count * bundles.copies) as usize));
        }
    }
}

#[derive(Debug, Default)]
pub struct Division {
    pub probes: Part,
    pub table: Part,
    pub excess: Part,
}

impl Division {
    /// Of all `elements` but a `spare` class, into halves of up to 2^`capacity` subsets. `split` is
    /// the paper's r. Without it, both get about equally many.
    pub fn new(
        elements: &Elements,
        spare: Option<Position>,
        split: Option<usize>,
        capacity: f64,
    ) -> Self {
        let shorter = elements.shorter_side();
        let mut order: Vec<Position> = Position::all(elements.class_count()).collect();
        order.retain(|&position| Some(position) != spare);
        let log_all = log_subsets(order.iter().map(|&position| &elements.terms[position]));
        let balanced = (log_all / 2.0).min(capacity - LOG_PROBE_MARGIN);
        // Small amounts go into the halves first: they make sums dense, and the excess can centre
        // them.
        order.sort_by_key(|&position| {
            (elements.sides[position] != shorter, elements.value_at(position).abs())
        });
        let mut division = Self::default();
        let mut split_left = split.unwrap_or(0) as u32;
        for position in order {
            let all = elements.terms[position].count;
            let mut placed = 0;
            while placed < all {
                // The digits so far make every count up to `placed`, and the next goes on from it.
                let copies = (placed + 1).min(all - placed);
                let count = ((all - placed) / copies).min(MAX_DIGIT);
                let mut bundles = Bundles { position, copies, count };
                let is_probe = match split {
                    None => division.probes.log_subsets + bundles.log_choices() / 2.0 < balanced,
                    Some(_) if elements.sides[position] == shorter => true,
                    Some(_) if split_left == 0 => false,
                    Some(_) => {
                        bundles.count = count.min(split_left.div_ceil(copies));
                        split_left = split_left.saturating_sub(bundles.count * copies);
                        true
                    }
                };
                let half = if is_probe { &mut division.probes } else { &mut division.table };
                if half.log_subsets + bundles.log_choices() <= capacity {
                    half.push(bundles);
                } else {
                    division.excess.push(bundles);
                }
                placed += bundles.count * copies;
            }
        }
        division
    }
}

/// Counts through every subset of the excess, once each.
#[derive(Clone)]
pub struct Odometer {
    digits: Vec<Term>,
    start: Vec<u32>,
    /// How many subsets come before the present one.
    pub number: u64,
    /// The bundles that the present subset takes of each digit.
    pub taken: Vec<u32>,
}

impl Odometer {
    /// Starts at the subset that puts a match nearest to the middle of the halves' sums, where they
    /// are densest: large amounts first, each is taken if that brings the mean sum nearer to zero.
    pub fn centred(excess: &Part, elements: &Elements) -> Self {
        let digits = excess.terms(elements, 1);
        let mut order: Vec<usize> = (0..digits.len()).collect();
        order.sort_by_key(|&digit| -digits[digit].value.abs());
        let mut twice_mean = elements.total();
        let mut taken = vec![0; digits.len()];
        for digit in order {
            let Term { value, count } = digits[digit];
            for _ in 0..count {
                if (twice_mean + value).abs() < (twice_mean - value).abs() {
                    taken[digit] += 1;
                    twice_mean += value;
                } else {
                    twice_mean -= value;
                }
            }
        }
        Self { digits, start: taken.clone(), number: 0, taken }
    }

    /// Roughly how many subsets there are.
    pub fn count(&self) -> f64 {
        log_subsets(&self.digits).exp2()
    }

    /// At the subset with this `number`, if there are so many.
    pub fn at(&self, number: u64) -> Option<Self> {
        let mut rest = number;
        let turned = |(digit, &start): (&Term, &u32)| {
            let radix = u64::from(digit.count) + 1;
            let taken = (u64::from(start) + rest % radix) % radix;
            rest /= radix;
            taken as u32
        };
        let taken = self.digits.iter().zip(&self.start).map(turned).collect();
        (rest == 0).then(|| Self { number, taken, ..self.clone() })
    }
}
