//! Between the caller's amounts and a question, which sees equal amounts as one value with a count.

use std::collections::BTreeMap;

use super::query::{Query, Subset};
use super::question::{Question, Recipe};
use crate::kernel::sum::{Term, Window};
use crate::model::amount::Amount;
use crate::model::error::Error;
use crate::model::instance::{Instance, InstanceError, explain_too_wide};

/// With repeats, each amount has as many copies as a subset could take, but all no more than these.
const MOST_COPIES: i128 = 2_000_000;

/// The amounts, and the items that have each value.
pub struct Items {
    /// Its list `b` holds the target, or the two ends of its range.
    instance: Instance,
    by_value: BTreeMap<i128, Vec<usize>>,
    pub question: Question,
}

impl Items {
    pub fn new(amounts: &[Amount], query: &Query) -> Result<Self, Error> {
        let ends = Vec::from_iter([query.target].into_iter().chain(query.up_to));
        let instance = Instance::at_common_scale([amounts, &ends], query.epsilon).map_err(
            |error| match error {
                InstanceError::TooWide { scale, .. } => Error::Input(explain_too_wide(scale)),
                other => other.into(),
            },
        )?;
        let [low, high] = [instance.b[0], instance.b[ends.len() - 1]];
        if high < low {
            return Err(Error::Input("the range ends below its start".into()));
        }
        let window = Window { low: low - instance.epsilon, high: high + instance.epsilon };
        let mut by_value = BTreeMap::<i128, Vec<usize>>::new();
        for (item, &value) in instance.a.iter().enumerate() {
            by_value.entry(value).or_default().push(item);
        }
        if query.repeats {
            repeat(&mut by_value, window, query)?;
        }
        let term = |(&value, items): (_, &Vec<usize>)| Term { value, count: items.len() as u32 };
        let terms = by_value.iter().map(term).collect();
        let question = Question { terms, window, sizes: query.sizes(), repeats: query.repeats };
        Ok(Self { instance, by_value, question })
    }

    fn sum(&self, items: &[usize]) -> i128 {
        items.iter().map(|&item| self.instance.a[item]).sum()
    }

    /// The first so many that the `recipes` stand for: one of each, and then their other choices.
    pub fn subsets(&self, recipes: &[Recipe], most: usize) -> Vec<Subset> {
        let mut all = Vec::new();
        for skipped in [0, 1] {
            let start = all.len();
            for recipe in recipes.iter().filter(|recipe| recipe.choices > skipped as f64) {
                let room = most - all.len();
                let wanted = if skipped == 0 { room.min(1) } else { room + 1 };
                all.extend(self.choices(&recipe.terms, wanted).into_iter().skip(skipped));
            }
            all[start..].sort_by(|x, y| (x.len(), x).cmp(&(y.len(), y)));
        }
        let Instance { b: ends, .. } = &self.instance;
        let subset = |items: Vec<usize>| {
            let sum = self.sum(&items);
            let difference = sum - sum.clamp(ends[0], ends[ends.len() - 1]);
            let [sum, difference] = [sum, difference].map(|units| self.instance.amount(units));
            Subset { items, sum, difference }
        };
        all.into_iter().map(subset).collect()
    }

    /// The first so many ways to take the copies of these `terms`, each with its items ascending.
    pub fn choices(&self, terms: &[Term], most: usize) -> Vec<Vec<usize>> {
        let first_places = |term: &Term| Vec::from_iter(0..term.count as usize);
        let equals: Vec<&[usize]> =
            terms.iter().map(|term| &self.by_value[&term.value][..]).collect();
        let mut places: Vec<Vec<usize>> = terms.iter().map(first_places).collect();
        let mut choices = Vec::new();
        let mut has_next = true;
        while has_next && choices.len() < most {
            let taken = places.iter().zip(&equals);
            let mut items: Vec<usize> = taken
                .flat_map(|(places, equal)| places.iter().map(|&place| equal[place]))
                .collect();
            items.sort_unstable();
            choices.push(items);
            // As in an odometer, a term that starts over moves the next one on.
            has_next = places.iter_mut().zip(&equals).any(|(own, equal)| advance(own, equal.len()));
        }
        choices
    }

    pub fn verify(&self, subset: &Subset) -> Result<(), Error> {
        let question = &self.question;
        let items = &subset.items;
        let is_answer = question.window.contains(self.sum(items))
            && question.sizes.contains(&items.len())
            && items.is_sorted_by(|x, y| x < y || question.repeats);
        if is_answer { Ok(()) } else { Err(Error::Verification(format!("{items:?} is no answer"))) }
    }
}

/// Gives each value its first item, once more than it fits into the `window`, for the sum above.
fn repeat(
    by_value: &mut BTreeMap<i128, Vec<usize>>,
    window: Window,
    &Query { min_size, max_size, .. }: &Query,
) -> Result<(), Error> {
    let has_one_sign = [1, -1].iter().any(|&sign| by_value.keys().all(|own| own.signum() == sign));
    if !has_one_sign && max_size.is_none() {
        let cause = "with repeats, a zero or amounts of both signs need a largest size";
        return Err(Error::Input(cause.into()));
    }
    let farthest = window.low.abs().max(window.high.abs());
    let copies = |value: i128| {
        let fitting = if has_one_sign { farthest / value.abs() + 1 } else { i128::MAX };
        fitting.max(min_size as i128).min(max_size.map_or(i128::MAX, |size| size as i128))
    };
    let fits = |value: &i128| {
        copies(*value) <= MOST_COPIES && value.checked_mul(copies(*value) << 24).is_some()
    };
    if !by_value.keys().all(fits)
        || by_value.keys().map(|&own| copies(own)).sum::<i128>() > MOST_COPIES
    {
        let cause = "with repeats, the amounts would be used too often; give a lower largest size";
        return Err(Error::Input(cause.into()));
    }
    for (&value, items) in by_value {
        *items = vec![items[0]; copies(value) as usize];
    }
    Ok(())
}

/// Moves the ascending `places` below `len` to their next combination. `false` if it starts over.
fn advance(places: &mut [usize], len: usize) -> bool {
    let spare = len - places.len();
    let movable = (0..places.len()).rfind(|&index| places[index] < index + spare);
    let (first, start) = movable.map_or((0, 0), |index| (index, places[index] + 1));
    for (place, value) in places[first..].iter_mut().zip(start..) {
        *place = value;
    }
    movable.is_some()
}
