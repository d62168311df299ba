//! Two entries that would be a pair but for one thing.
//!
//! They are weighed like matches and compete with them. So a cheque with two digits swapped is a
//! likelier explanation than three others that happen to add up to it.

use super::pairs::Pairs;
use super::pools::nearest;
use crate::model::side::Side;
use crate::reconcile::currency;
use crate::reconcile::engine::candidate::{Candidate, Proposal};
use crate::reconcile::engine::evidence::{MOST_FOR_NAMING, Model};
use crate::reconcile::engine::timeline::{Entry, EntryId, Timeline};
use crate::reconcile::evidence::{Obstacle, Shape};

/// The open entries that one looks at, and the holders of a term that it looks at.
const MOST_LOOKED_AT: usize = 64;
const MOST_HOLDERS: usize = 8;
/// Equal amounts are looked for up to twice the window and so many days more.
const FURTHER_DAYS: i32 = 7;
/// Rounding is off by up to so many of the last decimal place, and this fraction of the amount.
const ROUNDING_UNITS: i128 = 2;
const ROUNDING_DIVISOR: i128 = 100;
/// A discount is a multiple of the first of these, up to the second, in thousandths.
const DISCOUNTS: [i128; 2] = [5, 100];
/// A fee is up to this fraction of the amount. Among more entries than these, one is always that
/// close, so the two must share a term.
const FEE_DIVISOR: i128 = 20;
const FEW_ENTRIES: usize = 4;

pub struct NearMisses<'a> {
    pub model: &'a Model<'a>,
    pub pairs: &'a Pairs<'a>,
    /// For each side, the entries that no chosen pair holds, ascending.
    pub unpaired: [Vec<EntryId>; 2],
}

impl NearMisses<'_> {
    pub fn propose(&self, id: EntryId, found: &mut Vec<Candidate>) {
        let Self { model, pairs, .. } = *self;
        let timeline = model.timeline;
        let entry = *timeline.entry(id);
        let unpaired = &self.unpaired[entry.side.other()];
        let window = timeline.window(id, model.usual_days);
        let near = &unpaired[nearest(unpaired, id, &window, MOST_LOOKED_AT)];
        let linked: Vec<EntryId> = pairs.linked_to(id, model, MOST_HOLDERS).collect();
        let reach = (timeline.max_days + FURTHER_DAYS + 1) / 2;
        let is_narrowed = timeline.max_days < timeline.days_covered;
        let beyond = [-1, 1].into_iter().filter(|_| is_narrowed).flat_map(|sign| {
            let moved = Entry { day: entry.day + sign * (timeline.max_days + reach), ..entry };
            pairs.partners[entry.side.other()].equal_to(moved, reach).take(FEW_ENTRIES)
        });
        // Where many are near, it is enough that one of the two looks.
        let looked_at = if entry.side == Side::A || near.len() <= FEW_ENTRIES { near } else { &[] };
        for (place, other) in linked.iter().chain(looked_at).copied().chain(beyond).enumerate() {
            let [a, b] = if entry.side == Side::A { [id, other] } else { [other, id] };
            let is_linked = place < linked.len();
            let is_telling = |obstacle: &Obstacle| match obstacle {
                // A text that names a third row says that more than this one is paid.
                Obstacle::Part | Obstacle::Excess => {
                    let mut named = [a, b].into_iter().flat_map(|id| model.texts.named_by(id));
                    let is_third = |(id, is_own_id): (_, bool)| !is_own_id && id != a && id != b;
                    is_linked && model.texts.agree(a, b) && !named.any(is_third)
                }
                Obstacle::Days => {
                    [a, b].iter().all(|&id| timeline.transaction(id).date().is_some())
                }
                _ => true,
            };
            let may_be_far = is_linked || near.len() <= FEW_ENTRIES;
            if let Some(obstacle) = obstacle(timeline, [a, b], may_be_far).filter(is_telling) {
                found.push(model.weigh(self.proposal(a, b, obstacle)));
            }
        }
    }

    fn proposal(&self, a: EntryId, b: EntryId, obstacle: Obstacle) -> Proposal {
        let timeline = self.model.timeline;
        let entry = *timeline.entry(a);
        let shape = Shape::Near(obstacle);
        let size = entry.value.abs() as f64;
        let among =
            |amounts: f64| self.pairs.chance(entry, b, |unit| (amounts / unit as f64).max(1.0));
        let rows = timeline.window(a, timeline.max_days).len() as f64;
        let chance = match obstacle {
            Obstacle::Days | Obstacle::Sign | Obstacle::Currency => {
                return self.pairs.proposal(a, b, shape);
            }
            Obstacle::Rounding => among(2.0 * ROUNDING_UNITS as f64),
            Obstacle::Digits => among(1.0) * size.log10(),
            Obstacle::Discount(_) => among(1.0) * (2 * DISCOUNTS[1] / DISCOUNTS[0]) as f64,
            Obstacle::Fee => among(2.0 * size / FEE_DIVISOR as f64),
            Obstacle::Part | Obstacle::Excess => rows / 2.0,
        };
        // As for a group, a text can only point to one of the rows in the window.
        let most_for_texts = MOST_FOR_NAMING * rows;
        Proposal { most_for_texts, ..Proposal::new([a, b].into(), a, shape, chance) }
    }
}

/// `None` unless exactly one thing is in the way. A deduction counts only if the amounts
/// `may_be_far`.
fn obstacle(timeline: &Timeline, pair: [EntryId; 2], may_be_far: bool) -> Option<Obstacle> {
    let [a, b] = pair.map(|id| timeline.entry(id));
    let smaller = a.value.abs().min(b.value.abs());
    let larger = a.value.abs().max(b.value.abs());
    let is_timely = (a.day - b.day).abs() <= timeline.max_days;
    let is_close = (a.value + b.value).abs() <= timeline.radius(smaller);
    let is_one_currency = currency::agree([a.currency, b.currency].into_iter());
    let off = larger - smaller;
    let is_rounding = off <= ROUNDING_UNITS && off * ROUNDING_DIVISOR <= larger;
    let has_grown = (a.day - b.day).signum() == (a.value.abs() - b.value.abs()).signum() as i32;
    let far_off = if has_grown { Obstacle::Excess } else { Obstacle::Part };
    match (is_timely, is_close, is_one_currency) {
        _ if smaller == 0 => None,
        (false, true, true) => Some(Obstacle::Days),
        (true, true, false) => Some(Obstacle::Currency),
        (false, ..) | (_, true, _) | (.., false) => None,
        _ if (a.value < 0) == (b.value < 0) => (off == 0).then_some(Obstacle::Sign),
        _ if is_rounding => Some(Obstacle::Rounding),
        _ if are_digits_swapped(smaller, larger) => Some(Obstacle::Digits),
        _ => may_be_far.then(|| deduction(smaller, larger).unwrap_or(far_off)),
    }
}

/// `None` if it is too large for a discount or a fee.
fn deduction(smaller: i128, larger: i128) -> Option<Obstacle> {
    let off = larger - smaller;
    // The float only names the one discount that the integers then check.
    let [step, most] = DISCOUNTS;
    let permille = step * (1000.0 / step as f32 * off as f32 / larger as f32 + 0.5) as i128;
    let is_discount = || {
        let exact = larger.checked_mul(permille).zip(off.checked_mul(1000));
        exact.is_some_and(|(due, taken)| (due - taken).abs() <= 500)
    };
    if (step..=most).contains(&permille) && is_discount() {
        return Some(Obstacle::Discount(permille as u8));
    }
    (off.saturating_mul(FEE_DIVISOR) <= larger).then_some(Obstacle::Fee)
}

/// Whether two neighbouring digits of the one are those of the other in reverse, and the rest
/// equal.
fn are_digits_swapped(smaller: i128, larger: i128) -> bool {
    // Such a difference is a multiple of 9, and seldom needs the slow division of 128 bits.
    let (Ok(mut x), Ok(mut y)) = (u64::try_from(smaller), u64::try_from(larger)) else {
        return false;
    };
    if (y - x) % 9 != 0 || x.ilog10() != y.ilog10() {
        return false;
    }
    while x % 10 == y % 10 {
        x /= 10;
        y /= 10;
    }
    x / 100 == y / 100 && x % 10 == y / 10 % 10 && y % 10 == x / 10 % 10
}
