//! A pool's items as the anchors of one day and sign see them, prepared once for all of those.

use std::cell::OnceCell;
use std::ops::Range;

use super::pools::{Item, Pool};
use crate::kernel::sum_index::SumIndex;

pub struct View<'a> {
    pub pool: &'a Pool,
    /// No anchor has a greater one.
    radius: i128,
    /// For negative anchors, and for positive ones.
    by_sign: [OnceCell<Box<Sequences>>; 2],
}

pub struct Sequences {
    /// The items that count towards the target.
    pub counting: Sequence,
    /// With those of the other sign, if there are any.
    pub mixed: Option<Sequence>,
}

impl<'a> View<'a> {
    pub fn new(pool: &'a Pool, radius: i128) -> Self {
        Self { pool, radius, by_sign: Default::default() }
    }

    /// `items` is called once for each sign.
    pub fn sequences(&self, is_positive: bool, items: impl FnOnce() -> Vec<Item>) -> &Sequences {
        self.by_sign[usize::from(is_positive)].get_or_init(|| {
            let all = items();
            let sequence = |items| Sequence::new(items, self.radius);
            if all.iter().all(|item| item.value > 0) {
                return Box::new(Sequences { counting: sequence(all), mixed: None });
            }
            let mut counting = all.clone();
            counting.retain(|item| item.value > 0);
            Box::new(Sequences { counting: sequence(counting), mixed: Some(sequence(all)) })
        })
    }
}

/// Items in the order of time, with positive values where they count towards the target.
pub struct Sequence {
    pub items: Vec<Item>,
    radius: i128,
    /// For each place up to the last refund, the most that refunds bring a sum down from there on.
    dips: Vec<i128>,
    ends: OnceCell<SumIndex<i128>>,
    days: OnceCell<Vec<Day>>,
}

/// The items of one day.
pub struct Day {
    pub places: Range<usize>,
    pub total: i128,
    pub largest: Largest,
}

/// The two largest values among some items, or 0 for each that is not positive.
#[derive(Clone, Copy, Default)]
pub struct Largest([i128; 2]);

impl Largest {
    pub fn with(self, value: i128) -> Self {
        let [first, second] = self.0;
        Self([first.max(value), second.max(value.min(first))])
    }

    pub fn with_both(self, other: Self) -> Self {
        other.0.into_iter().fold(self, Self::with)
    }

    pub fn total(self) -> i128 {
        self.0.iter().sum()
    }
}

impl Sequence {
    fn new(items: Vec<Item>, radius: i128) -> Self {
        let end = items.iter().rposition(|item| item.value < 0).map_or(0, |last| last + 1);
        let mut dips = vec![0; end];
        let mut dip = 0;
        for (own, item) in dips.iter_mut().zip(&items).rev() {
            dip = (dip - item.value).max(0);
            *own = dip;
        }
        Self { items, radius, dips, ends: OnceCell::new(), days: OnceCell::new() }
    }

    pub fn dip_from(&self, place: usize) -> i128 {
        self.dips.get(place).copied().unwrap_or(0)
    }

    /// The places, by the sum of all items before each. Its windows are wide enough for any anchor.
    pub fn ends(&self) -> &SumIndex<i128> {
        self.ends.get_or_init(|| {
            let mut ends = SumIndex::new(2 * self.radius, 2 * self.items.len());
            let mut sum = 0;
            for (item, end) in self.items.iter().zip(1..) {
                sum += item.value;
                ends.insert(sum, end);
            }
            ends
        })
    }

    pub fn days(&self) -> &[Day] {
        self.days.get_or_init(|| {
            let mut end = 0;
            let day = |items: &[Item]| {
                let values = items.iter().map(|item| item.value);
                end += items.len();
                Day {
                    places: end - items.len()..end,
                    total: values.clone().sum(),
                    largest: values.fold(Largest::default(), Largest::with),
                }
            };
            self.items.chunk_by(|x, y| x.day == y.day).map(day).collect()
        })
    }
}
