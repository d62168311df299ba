//! Which of one list's amounts add up to a target, and is that the only way?
//!
//! ```
//! use ssmp::find::{Query, find};
//! use ssmp::{Amount, Options};
//!
//! let invoices = [10, 25, 5, 20].map(Amount::from);
//! let answers = find(&invoices, &Query::new(Amount::from(30)), &Options::default())?;
//!
//! assert_eq!(answers.count.as_deref(), Some("2"));
//! assert_eq!(answers.subsets[0].items, [0, 3]);
//! assert_eq!(answers.subsets[1].items, [1, 2]);
//! # Ok::<(), ssmp::Error>(())
//! ```

// `search` lists the answers and `extras` tells more about them. Both see equal amounts as one
// value with a count; this file turns their recipes back into items.
mod clusters;
mod ending_table;
mod endings;
mod extras;
mod fixing;
mod question;
mod search;
mod sizes;

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::time::Duration;

use crate::kernel::sum::{Term, Window};
use crate::model::amount::Amount;
use crate::model::error::Error;
use crate::model::instance::{Instance, InstanceError, explain_too_wide};
use crate::model::limits::{Limits, Ticker};
use crate::solver::options::Options;
use extras::Direction;
use question::{Question, Recipe};
use search::Search;

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);
/// Once the list stands, nobody should wait long for more, unless they have named a time limit.
const STEPS_FOR_COUNT: u64 = 350_000_000;
const STEPS_FOR_NEAREST: u64 = 4_000_000_000;
const STEPS_FOR_EVERY_ANSWER: u64 = 100_000_000;
const DEFAULT_LIMIT: usize = 10;
/// More would not fit the memory, let alone be read.
pub(crate) const MOST_LISTED: usize = 10_000_000;

/// What is sought. Start from [`Query::new`] and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    /// What a subset must add up to.
    pub target: Amount,
    /// How far its sum may be from that; by default not at all.
    pub epsilon: Amount,
    /// The fewest items in a subset. The empty one is never an answer.
    pub min_size: usize,
    /// The most items in a subset; by default any number.
    pub max_size: Option<usize>,
    /// The most subsets that are listed: 10 by default, and at most 10 million.
    pub limit: usize,
}

/// Some of the amounts. Equal amounts at different places count as different.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Subset {
    /// Ascending indices into the amounts.
    pub items: Vec<usize>,
    /// Its sum less the target.
    pub difference: Amount,
}

/// The subsets that answer a [`Query`], and what is known about them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers {
    /// Fewest items first. No answer that is missing has fewer than the last.
    pub subsets: Vec<Subset>,
    /// Why the list ends.
    pub ending: Ending,
    /// The number of all answers, if it is known. It is in decimal digits, since it can be huge.
    pub count: Option<String>,
    /// The items that each answer holds, ascending. `None` if that is not known, or there is none.
    pub in_every_subset: Option<Vec<usize>>,
    /// If there is no answer: the subset with the nearest sum below, and then that above.
    pub nearest: Vec<Subset>,
    /// Whether one of those may be missing because a limit ended the search for it.
    pub may_lack_nearest: bool,
}

/// Why a list of subsets ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// There are no more.
    Complete,
    /// There are more than [`Query::limit`].
    Truncated,
    /// Time, memory or cancellation ended the search.
    Stopped,
}

impl Query {
    /// For any subsets that add up to exactly the `target`.
    pub fn new(target: Amount) -> Self {
        Self { target, epsilon: Amount::ZERO, min_size: 1, max_size: None, limit: DEFAULT_LIMIT }
    }

    fn sizes(&self) -> RangeInclusive<usize> {
        self.min_size.max(1)..=self.max_size.unwrap_or(usize::MAX)
    }

    fn check(&self) -> Result<(), Error> {
        if self.sizes().is_empty() {
            Err(Error::Input("the largest size is below the smallest".into()))
        } else if self.limit > MOST_LISTED {
            Err(Error::Input(format!("the limit is above {MOST_LISTED} subsets")))
        } else {
            Ok(())
        }
    }
}

/// The amounts, and the items that have each value.
struct Items {
    /// Its list `b` is the target.
    instance: Instance,
    by_value: BTreeMap<i128, Vec<usize>>,
}

/// Lists and counts the subsets of `amounts` that answer the `query`. Each has been verified.
///
/// Of the `options`, the limits and the flag that cancels apply. Without a time limit there, the
/// search gets 10 s and the count a moment; with one, the count may take all of it.
///
/// # Errors
/// If the query is out of range, or the amounts and the target need more than 36 digits together.
/// Reaching a limit is no error.
pub fn find(amounts: &[Amount], query: &Query, options: &Options) -> Result<Answers, Error> {
    query.check()?;
    let items = Items::new(amounts, query)?;
    let question = items.question(query);
    let time = options.time_limit.unwrap_or(DEFAULT_TIME_LIMIT);
    let limits = Limits::starting_now(time, options.memory_limit, options.cancel.clone());
    let poll = |_| limits.check();
    let ticker = &mut Ticker::new(&poll);
    // A step takes about a nanosecond.
    let all_time = options.time_limit.map(|time| time.as_nanos().try_into().unwrap_or(u64::MAX));
    let patience = |steps| all_time.unwrap_or(steps);

    // One more shows whether the list is complete.
    let wanted = query.limit + 1;
    let trimmed = question.trimmed();
    let mut search = Search::new(&trimmed, wanted, options);
    let was_stopped = search.run(ticker).is_err();
    let mut subsets = items.subsets(&search.found, wanted);
    subsets.iter().try_for_each(|subset| items.verify(subset, &question))?;
    let ending = match subsets.len() {
        _ if was_stopped => Ending::Stopped,
        len if len < wanted => Ending::Complete,
        _ => Ending::Truncated,
    };
    let is_complete = ending == Ending::Complete;

    let count = is_complete.then(|| subsets.len().into()).or(search.count).or_else(|| {
        let count = |ticker: &mut Ticker| trimmed.count(options, ticker);
        ticker.within(patience(STEPS_FOR_COUNT), count).ok().flatten()
    });
    let in_every_subset = match &subsets[..] {
        [] => None,
        all if is_complete => Some(common_items(all)),
        _ => {
            let ask = |ticker: &mut Ticker| {
                extras::in_every_answer(&trimmed, &search.found, options, ticker)
            };
            let needed = ticker.within(patience(STEPS_FOR_EVERY_ANSWER), ask).ok().flatten();
            needed.map(|terms| items.choices(&terms, 1).remove(0))
        }
    };
    let mut nearest = Vec::new();
    let mut may_lack_nearest = false;
    if is_complete && subsets.is_empty() {
        for direction in [Direction::Below, Direction::Above] {
            let seek = |ticker: &mut Ticker| extras::nearest(&question, direction, options, ticker);
            // The first must leave time for the second.
            match ticker.within(patience(STEPS_FOR_NEAREST) / 2, seek) {
                Ok(Some(found)) => nearest.extend(items.subsets(found.as_slice(), 1)),
                _ => may_lack_nearest = true,
            }
        }
    }
    subsets.truncate(query.limit);
    let count = count.map(|count| count.to_string());
    Ok(Answers { subsets, ending, count, in_every_subset, nearest, may_lack_nearest })
}

fn common_items(subsets: &[Subset]) -> Vec<usize> {
    let is_in_all =
        |item: &usize| subsets.iter().all(|subset| subset.items.binary_search(item).is_ok());
    subsets[0].items.iter().copied().filter(is_in_all).collect()
}

impl Items {
    fn new(amounts: &[Amount], query: &Query) -> Result<Self, Error> {
        let instance = Instance::at_common_scale([amounts, &[query.target]], query.epsilon)
            .map_err(|error| match error {
                InstanceError::TooWide { scale, .. } => Error::Input(explain_too_wide(scale)),
                other => other.into(),
            })?;
        let mut by_value = BTreeMap::<i128, Vec<usize>>::new();
        for (item, &value) in instance.a.iter().enumerate() {
            by_value.entry(value).or_default().push(item);
        }
        Ok(Self { instance, by_value })
    }

    fn question(&self, query: &Query) -> Question {
        let term = |(&value, items): (_, &Vec<usize>)| Term { value, count: items.len() as u32 };
        Question {
            terms: self.by_value.iter().map(term).collect(),
            window: Window::around(self.instance.b[0], self.instance.epsilon),
            sizes: query.sizes(),
        }
    }

    fn sum(&self, items: &[usize]) -> i128 {
        items.iter().map(|&item| self.instance.a[item]).sum()
    }

    /// The first so many that the `recipes` stand for, in order.
    fn subsets(&self, recipes: &[Recipe], most: usize) -> Vec<Subset> {
        let mut all = Vec::new();
        for recipe in recipes {
            all.extend(self.choices(&recipe.terms, most - all.len()));
        }
        all.sort_by(|x, y| (x.len(), x).cmp(&(y.len(), y)));
        let subset = |items: Vec<usize>| {
            let difference = self.instance.amount(self.sum(&items) - self.instance.b[0]);
            Subset { items, difference }
        };
        all.into_iter().map(subset).collect()
    }

    /// The first so many ways to take the copies of these `terms`, each with its items ascending.
    fn choices(&self, terms: &[Term], most: usize) -> Vec<Vec<usize>> {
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

    fn verify(&self, subset: &Subset, question: &Question) -> Result<(), Error> {
        let items = &subset.items;
        let is_answer = question.window.contains(self.sum(items))
            && question.sizes.contains(&items.len())
            && items.is_sorted_by(|x, y| x < y);
        if is_answer { Ok(()) } else { Err(Error::Verification(format!("{items:?} is no answer"))) }
    }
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
