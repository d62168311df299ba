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

// `search` lists the shortest answers, `any_answers` has the solver find some where that is slow,
// and `extras` tells more about them. `items` turns their recipes back into items.
mod any_answers;
mod clusters;
mod extras;
mod fixing;
mod items;
mod query;
mod question;
mod search;
mod sizes;

#[cfg(test)]
mod tests;

#[cfg(feature = "cli")]
pub(crate) use query::MOST_LISTED;
pub use query::{Answers, Ending, Query, Subset};

use std::time::Duration;

use crate::model::amount::Amount;
use crate::model::error::Error;
use crate::model::limits::{Limits, Ticker};
use crate::solver::options::Options;
use any_answers::any_answers;
use extras::Direction;
use items::Items;
use search::Search;

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);
/// Where the search by size is slow, each stage gets a moment: that search, the solver's further
/// answers, the search for shorter ones, and the count.
const MOMENT: Duration = Duration::from_millis(300);
/// Once the list stands, nobody should wait long for more, unless they have named a time limit.
const STEPS_FOR_COUNT: u64 = 350_000_000;
const STEPS_FOR_NEAREST: u64 = 4_000_000_000;
const STEPS_FOR_EVERY_ANSWER: u64 = 100_000_000;

/// Lists and counts the subsets of `amounts` that answer the `query`. Each has been verified.
///
/// Of the `options`, the threads, the limits and the flag that cancels apply. Without a time limit
/// there, the search gets 10 s and the count a moment; with one, the count may take all of it.
///
/// # Errors
/// If the query is out of range, or the amounts and the target need more than 36 digits together.
/// Reaching a limit is no error.
pub fn find(amounts: &[Amount], query: &Query, options: &Options) -> Result<Answers, Error> {
    query.check()?;
    let items = Items::new(amounts, query)?;
    let question = &items.question;
    let time = options.time_limit.unwrap_or(DEFAULT_TIME_LIMIT);
    let limits = Limits::starting_now(time, options.memory_limit, options.cancel.clone());
    // A step takes about a nanosecond.
    let all_time = options.time_limit.map(|time| time.as_nanos().try_into().unwrap_or(u64::MAX));
    let patience = |steps| all_time.unwrap_or(steps);

    // One more shows whether the list is complete.
    let wanted = query.limit + 1;
    let trimmed = question.trimmed();
    let mut search = Search::new(&trimmed, wanted, options);
    let within = |time: Duration| {
        Limits::starting_now(time.min(limits.time_left()), limits.memory, options.cancel.clone())
    };
    let mut run_for = |time| {
        let limits = within(time);
        search.run(&mut Ticker::new(&|_| limits.check())).is_ok()
    };
    let mut are_shortest = run_for(MOMENT);
    if !are_shortest {
        let found = any_answers(&trimmed, wanted, [limits.time_left() / 2, MOMENT], options);
        // Where there is one answer at most, what matters is whether there is another.
        let is_enough =
            options.time_limit.is_none() && found.as_ref().is_some_and(|own| own.len() > 1);
        are_shortest = found.is_none() || run_for(if is_enough { MOMENT } else { time });
        let mut others = found.filter(|_| !are_shortest).unwrap_or_default();
        others.retain(|other| search.found.iter().all(|own| own.terms != other.terms));
        search.found.append(&mut others);
        search.found.sort_by_key(|recipe| recipe.size);
    }
    let limits = within(if are_shortest || options.time_limit.is_some() { time } else { MOMENT });
    let poll = |_| limits.check();
    let ticker = &mut Ticker::new(&poll);
    let mut subsets = items.subsets(&search.found, wanted);
    subsets.iter().try_for_each(|subset| items.verify(subset))?;
    let ending = match subsets.len() {
        _ if !are_shortest => Ending::Stopped,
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
            let seek = |ticker: &mut Ticker| extras::nearest(question, direction, options, ticker);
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
    let mut items: Vec<usize> = subsets[0].items.iter().copied().filter(is_in_all).collect();
    items.dedup();
    items
}
