//! A pool's items as the anchors of one day and sign see them, prepared once for all of those.

use std::cell::OnceCell;
use std::ops::Range;

use super::pools::{Item, Pool};
use super::value::Value;
use crate::kernel::sum::Term;
use crate::kernel::sum_index::SumIndex;

pub struct View<V> {
    pub pool: Pool<V>,
    /// No anchor has a greater one.
    radius: V,
    /// For negative anchors, and for positive ones.
    by_sign: [OnceCell<Box<Sequences<V>>>; 2],
}

pub struct Sequences<V> {
    /// The items that count towards the target.
    pub counting: Sequence<V>,
    /// With those of the other sign, if there are any.
    pub mixed: Option<Sequence<V>>,
}

impl<V: Value> View<V> {
    pub fn new(pool: Pool<V>, radius: V) -> Self {
        Self { pool, radius, by_sign: Default::default() }
    }

    /// `items` is called once for each sign.
    pub fn sequences(
        &self,
        is_positive: bool,
        items: impl FnOnce() -> Vec<Item<V>>,
    ) -> &Sequences<V> {
        self.by_sign[usize::from(is_positive)].get_or_init(|| {
            let all = items();
            let sequence = |items| Sequence::new(items, self.radius);
            if all.iter().all(|item| item.value > V::ZERO) {
                return Box::new(Sequences { counting: sequence(all), mixed: None });
            }
            let mut counting = all.clone();
            counting.retain(|item| item.value > V::ZERO);
            Box::new(Sequences { counting: sequence(counting), mixed: Some(sequence(all)) })
        })
    }
}

/// Items in the order of time, with positive values where they count towards the target.
#[derive(Default)]
pub struct Sequence<V> {
    pub items: Vec<Item<V>>,
    radius: V,
    /// For each place up to the last refund, the most that refunds bring a sum down from there on.
    dips: Vec<V>,
    ends: OnceCell<SumIndex<V>>,
    days: OnceCell<Vec<Day<V>>>,
    ascending: OnceCell<Ascending<V>>,
}

/// The items by value, also as the kernels take them.
pub struct Ascending<V> {
    pub items: Vec<Item<V>>,
    pub terms: Vec<Term>,
}

/// The items of one day.
pub struct Day<V> {
    pub places: Range<usize>,
    pub total: V,
    pub largest: Largest<V>,
}

/// The two largest values among some items, or 0 for each that is not positive.
#[derive(Clone, Copy, Default)]
pub struct Largest<V>([V; 2]);

impl<V: Value> Largest<V> {
    pub fn with(self, value: V) -> Self {
        let [first, second] = self.0;
        Self([first.max(value), second.max(value.min(first))])
    }

    pub fn with_both(self, other: Self) -> Self {
        other.0.into_iter().fold(self, Self::with)
    }

    pub fn total(self) -> V {
        self.0[0] + self.0[1]
    }
}

impl<V: Value> Sequence<V> {
    fn new(items: Vec<Item<V>>, radius: V) -> Self {
        let end = items.iter().rposition(|item| item.value < V::ZERO).map_or(0, |last| last + 1);
        let mut dips = vec![V::ZERO; end];
        let mut dip = V::ZERO;
        for (own, item) in dips.iter_mut().zip(&items).rev() {
            dip = (dip - item.value).max(V::ZERO);
            *own = dip;
        }
        Self { items, radius, dips, ..Self::default() }
    }

    pub fn dip_from(&self, place: usize) -> V {
        self.dips.get(place).copied().unwrap_or_default()
    }

    /// The places, by the sum of all items before each. Its windows are wide enough for any anchor.
    pub fn ends(&self) -> &SumIndex<V> {
        self.ends.get_or_init(|| {
            let mut ends = SumIndex::new(self.radius.doubled(), 2 * self.items.len());
            let mut sum = V::ZERO;
            for (item, end) in self.items.iter().zip(1..) {
                sum += item.value;
                ends.insert(sum, end);
            }
            ends
        })
    }

    pub fn ascending(&self) -> &Ascending<V> {
        self.ascending.get_or_init(|| {
            let mut items = self.items.clone();
            items.sort_by_key(|item| item.value);
            let term = |item: &Item<V>| Term { value: item.value.into(), count: 1 };
            Ascending { terms: items.iter().map(term).collect(), items }
        })
    }

    pub fn days(&self) -> &[Day<V>] {
        self.days.get_or_init(|| {
            let mut end = 0;
            let day = |items: &[Item<V>]| {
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
