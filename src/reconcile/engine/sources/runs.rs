//! Consecutive items that add up to a target: whole pools, whole days, runs, and runs with an item
//! or two left out. There are so few of these that a hit is strong evidence at any length.

use std::cell::OnceCell;
use std::ops::Range;

use super::pools::Item;
use super::sequence::{Largest, Sequence};
use super::value::Value;
use super::wanted::{Hit, Wanted};
use crate::model::limits::{Flow, Ticker};
use crate::reconcile::engine::candidate::Scope;
use crate::reconcile::engine::timeline::EntryId;
use crate::reconcile::evidence::Shape;

/// Any run may have gaps in a linked pool of up to so many items, or among all entries if they are
/// this few. Elsewhere only whole days may.
const MOST_GAPPED_IF_LINKED: usize = 64;
const MOST_GAPPED_AMONG_ALL: usize = 32;
/// Shorter sets are left to the search among subsets.
const FEWEST_GAPPED_PARTS: usize = 3;
const FEWEST_PARTS_OF_GAPPED_DAYS: usize = 6;
const MOST_GAPS: usize = 2;
/// Gaps are not tried where chance would give more hits than this.
const MOST_GAPPED_CHANCE: f64 = 0.5;
/// Fewer items are quicker to scan than to index.
const FEWEST_INDEXED: usize = 24;

pub struct Runs<'a, V> {
    sequence: &'a Sequence<V>,
    /// Those of the sequence.
    items: &'a [Item<V>],
    wanted: &'a Wanted<V>,
    /// How many sums for each unit of amount lie near the target: of runs, and of whole days. Most
    /// searches never need them.
    run_density: OnceCell<f64>,
    day_density: OnceCell<f64>,
}

/// From a start, sums pass the target in steps, and so hit it once in as many units as a step has.
/// Starts too near the end never get there.
fn density<V: Value>(steps: impl Iterator<Item = V>, target: V) -> f64 {
    let mut count = 0.0;
    let mut total = V::ZERO;
    for step in steps {
        count += 1.0;
        total += step.magnitude().min(target);
    }
    let starts = 1.0 + count * (1.0 - target.as_float() / total.as_float()).max(0.0);
    starts * count / total.as_float().max(1.0)
}

/// `false` if a column's pool of these `items` holds no run for the `wanted`. Most such pools are a
/// few entries of one party, which this rules out far sooner than a search. If `is_negated`, the
/// negative values count towards the target.
pub fn may_hold_a_run<V: Value>(items: &[Item<V>], is_negated: bool, wanted: &Wanted<V>) -> bool {
    let may_have_gaps = items.len() > FEWEST_PARTS_OF_GAPPED_DAYS;
    let is_near = |sum: V| (sum - wanted.target).magnitude() <= wanted.radius;
    may_have_gaps
        || (0..items.len()).any(|start| {
            let mut mixed = V::ZERO;
            let mut counting = V::ZERO;
            items[start..].iter().any(|item| {
                let value = if is_negated { -item.value } else { item.value };
                mixed += value;
                counting += value.max(V::ZERO);
                is_near(mixed) || is_near(counting)
            })
        })
}

impl<'a, V: Value> Runs<'a, V> {
    pub fn new(sequence: &'a Sequence<V>, wanted: &'a Wanted<V>) -> Self {
        let items = &sequence.items;
        Self { sequence, items, wanted, run_density: OnceCell::new(), day_density: OnceCell::new() }
    }

    fn density(&self, shape: Shape) -> f64 {
        let Self { items, wanted, .. } = *self;
        let day_totals = || self.sequence.days().iter().map(|day| day.total);
        let values = items.iter().map(|item| item.value);
        match shape {
            Shape::Whole => 1.0 / wanted.target.as_float(),
            Shape::Days => *self.day_density.get_or_init(|| density(day_totals(), wanted.target)),
            _ => *self.run_density.get_or_init(|| density(values, wanted.target)),
        }
    }

    fn has_few_refunds(&self) -> bool {
        self.items.iter().filter(|item| item.value < V::ZERO).count() <= MOST_GAPS
    }

    fn is_between_days(&self, at: usize) -> bool {
        at == 0 || at == self.items.len() || self.items[at - 1].day != self.items[at].day
    }

    fn shape_of(&self, run: &Range<usize>) -> Shape {
        if run.len() == self.items.len() {
            Shape::Whole
        } else if self.is_between_days(run.start) && self.is_between_days(run.end) {
            Shape::Days
        } else {
            Shape::Run
        }
    }

    fn hit(&self, run: Range<usize>) -> Hit {
        let shape = self.shape_of(&run);
        Hit::new(shape, self.items[run].iter(), self.density(shape))
    }

    /// Whether a `run` is too long for any match, even with gaps.
    fn is_too_long(&self, run: &Range<usize>) -> bool {
        run.len() > self.wanted.most_parts.saturating_add(MOST_GAPS)
            || self.items[run.end - 1].day - self.items[run.start].day > self.wanted.max_days
    }

    pub fn find(&self, scope: Scope, hits: &mut Vec<Hit>, ticker: &mut Ticker) -> Flow {
        let len = self.items.len();
        let has_gaps_anywhere = match scope {
            Scope::Linked => len <= MOST_GAPPED_IF_LINKED,
            Scope::All => len <= MOST_GAPPED_AMONG_ALL && self.has_few_refunds(),
            Scope::Column(_) => false,
        };
        if has_gaps_anywhere || len < FEWEST_INDEXED {
            self.scan(has_gaps_anywhere, hits, ticker)?;
        } else {
            self.look_up(hits, ticker)?;
        }
        if len > FEWEST_PARTS_OF_GAPPED_DAYS { self.find_days(true, hits, ticker) } else { Ok(()) }
    }

    /// Tries each run, also `with_gaps` unless it is one for [`Self::find_days`].
    fn scan(&self, with_gaps: bool, hits: &mut Vec<Hit>, ticker: &mut Ticker) -> Flow {
        let Wanted { target, radius, .. } = *self.wanted;
        let mut within_reach: V = self.items.iter().map(|item| item.value.max(V::ZERO)).sum();
        for (start, first) in self.items.iter().enumerate() {
            if within_reach < target - radius {
                break;
            }
            within_reach -= first.value.max(V::ZERO);
            let mut excess = -target;
            let mut largest = Largest::default();
            for (item, end) in self.items[start..].iter().zip(start + 1..) {
                excess += item.value;
                if with_gaps {
                    largest = largest.with(item.value);
                }
                // Only items that count towards the target are left out.
                if excess < -radius {
                    continue;
                }
                let run = start..end;
                let surplus = excess - largest.total() - radius;
                if surplus > self.sequence.dip_from(end) || self.is_too_long(&run) {
                    break;
                }
                if excess <= radius {
                    hits.push(self.hit(run));
                } else if surplus <= V::ZERO
                    && run.len() > FEWEST_GAPPED_PARTS
                    && !self.are_days(&run)
                {
                    let density = self.density(Shape::Run);
                    self.find_gaps(&self.items[run], 1, excess, density, hits, ticker)?;
                }
            }
        }
        ticker.spend(self.items.len().pow(2) / 2)
    }

    /// Finds the runs without gaps by the sums of all items before their ends.
    fn look_up(&self, hits: &mut Vec<Hit>, ticker: &mut Ticker) -> Flow {
        let Wanted { target, radius, .. } = *self.wanted;
        let ends = self.sequence.ends();
        let mut least_at_end = target - radius;
        for (start, first) in self.items.iter().enumerate() {
            if ends.may_hold(least_at_end) {
                let read = ends.for_each(least_at_end, |end| {
                    let run = start..end as usize;
                    if run.is_empty() || self.is_too_long(&run) {
                        return Ok(());
                    }
                    let sum: V = self.items[run.clone()].iter().map(|item| item.value).sum();
                    ticker.spend(2 * run.len())?;
                    hits.extend(((sum - target).magnitude() <= radius).then(|| self.hit(run)));
                    Ok(())
                })?;
                ticker.spend(read)?;
            }
            least_at_end += first.value;
        }
        Ok(())
    }

    /// Whether a `run` is of whole days, and long enough to have gaps at its very ends.
    fn are_days(&self, run: &Range<usize>) -> bool {
        run.len() > FEWEST_PARTS_OF_GAPPED_DAYS && self.shape_of(run) != Shape::Run
    }

    /// Tries whole days alone, and either all `with_gaps` or none.
    pub fn find_days(&self, with_gaps: bool, hits: &mut Vec<Hit>, ticker: &mut Ticker) -> Flow {
        let Wanted { target, radius, .. } = *self.wanted;
        let days = self.sequence.days();
        let fewest = if with_gaps { FEWEST_PARTS_OF_GAPPED_DAYS } else { 0 };
        let starts = days.iter().take_while(|day| self.items.len() - day.places.start > fewest);
        for (index, first) in starts.enumerate() {
            let mut excess = -target;
            let mut largest = Largest::default();
            for last in &days[index..] {
                ticker.spend(2)?;
                excess += last.total;
                largest = largest.with_both(last.largest);
                let run = first.places.start..last.places.end;
                let surplus = excess - largest.total() - radius;
                if surplus > self.sequence.dip_from(run.end) || self.is_too_long(&run) {
                    break;
                }
                if !with_gaps {
                    hits.extend((excess.magnitude() <= radius).then(|| self.hit(run)));
                } else if excess > radius && surplus <= V::ZERO && self.are_days(&run) {
                    let density = self.density(self.shape_of(&run));
                    self.find_gaps(&self.items[run], 0, excess, density, hits, ticker)?;
                }
            }
        }
        Ok(())
    }

    /// Looks for one or two items that make up the `excess`, other than `margin` at each end.
    fn find_gaps(
        &self,
        run: &[Item<V>],
        margin: usize,
        excess: V,
        density: f64,
        hits: &mut Vec<Hit>,
        ticker: &mut Ticker,
    ) -> Flow {
        let radius = self.wanted.radius;
        let inner = &run[margin..run.len() - margin];
        let with_one = density * inner.len() as f64;
        // Two gaps are rarer than one, too, so their number is not halved for their order.
        let with_two = with_one * inner.len() as f64;
        let tries_two = run.len() >= FEWEST_GAPPED_PARTS + MOST_GAPS
            && with_two * self.wanted.width() <= MOST_GAPPED_CHANCE;
        ticker.spend(inner.len())?;
        let mut leave_out = |gaps: [EntryId; MOST_GAPS], of_gaps: f64| {
            // Among items of about one size, a gap fits far more often than `density` says.
            let sizes = || inner.iter().map(|item| item.value.as_float());
            let range = sizes().fold(0.0, f64::max) - sizes().fold(f64::MAX, f64::min);
            let density = of_gaps * (1.0 / (range + 1.0) / density).max(1.0);
            let parts = run.iter().filter(|item| !gaps.contains(&item.id));
            hits.push(Hit::new(Shape::Gapped, parts, density));
        };
        // Few items are large enough to be the larger gap, so that one is chosen first.
        for larger in inner.iter().filter(|item| item.value.doubled() >= excess - radius) {
            let rest = excess - larger.value;
            if rest.magnitude() <= radius {
                leave_out([larger.id; MOST_GAPS], with_one);
            } else if tries_two && rest > V::ZERO {
                ticker.spend(inner.len())?;
                let fits = |smaller: &&Item<V>| {
                    (rest - smaller.value).magnitude() <= radius
                        && (smaller.value, smaller.id) < (larger.value, larger.id)
                };
                for smaller in inner.iter().filter(fits) {
                    leave_out([larger.id, smaller.id], with_two);
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::Random;
    use crate::reconcile::engine::sources::pools::Pool;
    use crate::reconcile::engine::sources::sequence::View;

    fn all_runs<V: Value>(items: &[Item<V>], wanted: &Wanted<V>) -> Vec<Vec<EntryId>> {
        let ends = |start| (start + 1..=items.len()).map(move |end| &items[start..end]);
        let adds_up = |run: &&[Item<V>]| {
            let sum: i128 = run.iter().map(|item| item.value.into()).sum();
            (sum - wanted.target.into()).abs() <= wanted.radius.into()
        };
        let runs = (0..items.len()).flat_map(ends).filter(adds_up);
        runs.map(|run| run.iter().map(|item| item.id).collect()).collect()
    }

    #[test]
    fn no_short_cut_loses_a_run() {
        check_runs::<i64>();
        check_runs::<i128>();
    }

    fn check_runs<V: Value + From<i64>>() {
        let mut random = Random::new(0);
        for _ in 0..2000 {
            let count = 1 + random.below(8) * random.below(8);
            let mut between = |low, high| V::from(random.between_wide(low, high) as i64);
            let item = |id| Item { value: between(-30, 90), id, day: id as i32 / 9 };
            let items: Vec<Item<V>> = (0..count as EntryId).map(item).collect();
            let target = between(5, 300);
            let radius = between(0, 2);
            let wanted = Wanted { target, radius, most_parts: usize::MAX, max_days: 99 };

            let view = View::new(Pool::new(Scope::Column(0), items.clone()), V::from(2));
            let sequences = view.sequences(true, || items.clone());
            for sequence in [&sequences.counting].into_iter().chain(&sequences.mixed) {
                let mut hits = Vec::new();
                let runs = Runs::new(sequence, &wanted);
                runs.find(view.pool.scope, &mut hits, &mut Ticker::unlimited()).unwrap();
                hits.retain(|hit| hit.shape != Shape::Gapped);
                let mut found: Vec<_> = hits.into_iter().map(|hit| hit.parts).collect();
                found.sort();
                assert_eq!(found, all_runs(&sequence.items, &wanted));
                assert!(found.is_empty() || may_hold_a_run(&items, false, &wanted));
            }
        }
    }

    #[test]
    fn whole_days_are_found_with_any_one_or_two_items_left_out() {
        let mut random = Random::new(0);
        for _ in 0..500 {
            let item = |id| Item { value: random.between_wide(1, 1 << 40), id, day: id as i32 / 9 };
            let items: Vec<Item<i128>> = (0..45).map(item).collect();
            let start = 9 * random.below(4);
            let mut parts = items[start..start + 9 * (1 + random.below(2))].to_vec();
            for _ in 0..=random.below(MOST_GAPS) {
                parts.remove(random.below(parts.len()));
            }
            let target = parts.iter().map(|item| item.value).sum();
            let wanted = Wanted { target, radius: 0, most_parts: usize::MAX, max_days: 99 };

            let view = View::new(Pool::new(Scope::All, items.clone()), 0);
            let runs = Runs::new(&view.sequences(true, || items.clone()).counting, &wanted);
            let mut hits = Vec::new();
            runs.find(view.pool.scope, &mut hits, &mut Ticker::unlimited()).unwrap();
            let planted = || parts.iter().map(|item| &item.id);
            assert!(!hits.is_empty() && hits.iter().all(|hit| hit.parts.iter().eq(planted())));
        }
    }
}
