//! The simplest explanation: pairs first, then ever longer matches, each with how far it can be trusted.

pub mod book;
mod groups;
mod pairs;
mod partners;
mod scope;

#[cfg(test)]
mod tests;

use crate::model::limits::{Flow, Ticker};
use crate::model::text::counted;
use crate::solver::context::{Context, Phase};
use book::Book;
use groups::Grouper;
use pairs::Pairing;
use partners::Partners;

/// Sizes are bits of a word.
pub const MAX_SIZE: usize = 32;
const ITEMS_PER_TASK: usize = 4;

pub struct Found {
    pub ids: Vec<u32>,
    /// Whether one of its entries is also in another possible match of this size.
    pub ambiguous: bool,
    /// How many such matches chance alone would give among its candidates.
    pub chance: Option<f64>,
}

pub struct Matching {
    pub found: Vec<Found>,
    /// What the search did not cover, in words.
    pub gaps: Vec<String>,
}

/// `work` on each item, with the results in order.
fn in_parallel<I: Sync, T: Send>(
    context: &Context,
    items: &[I],
    work: impl Fn(&I, &mut Ticker) -> Flow<T> + Sync,
) -> Flow<Vec<T>> {
    let mut tasks: Vec<_> = items.chunks(ITEMS_PER_TASK).map(|chunk| (chunk, Vec::new())).collect();
    context.for_each(&mut tasks, false, |(chunk, results), ticker| {
        context.timed(Phase::Short, || {
            chunk.iter().try_for_each(|item| work(item, ticker).map(|result| results.push(result)))
        })
    })?;
    Ok(tasks.into_iter().flat_map(|task| task.1).collect())
}

pub fn find(book: &Book, max_size: usize, context: &Context) -> Matching {
    let [of_a, of_b] =
        context.timed(Phase::Tables, || [false, true].map(|is_b| Partners::of_side(book, is_b)));
    let mut pairing = Pairing::new(&of_b);
    let paired = context.serial(Phase::Sweep, |ticker| pairing.run(ticker));
    let judge = |[a, b]: [u32; 2]| Found {
        ids: vec![a, b],
        ambiguous: of_b.of(a).nth(1).is_some() || of_a.of(b).nth(1).is_some(),
        chance: Some(of_b.chance(a, b)),
    };
    let pairs: Vec<[u32; 2]> = pairing.pairs().collect();
    let judge_all = |pairs: &[[u32; 2]]| pairs.iter().copied().map(judge).collect::<Vec<_>>();
    // This work spends no steps, so no limit can halt it.
    let judged = in_parallel(context, &pairs.chunks(256).collect::<Vec<_>>(), |pairs, _| {
        Ok(judge_all(pairs))
    });
    let mut found: Vec<Found> = judged.into_iter().flatten().flatten().collect();

    let mut grouper = Grouper::new(book, pairing.pairs().flatten(), context);
    let stopped_at = paired.map_err(|_| 2).and_then(|()| grouper.run(max_size)).err();
    let too_many = |(size, anchors)| {
        let rows = counted(anchors, "unmatched row has", "unmatched rows have");
        format!(
            "matches of {size} rows: {rows} too many candidates to try them all; narrow them with --days or --key"
        )
    };
    let mut gaps: Vec<String> = grouper.gaps().map(too_many).collect();
    let judged = grouper.judge();
    gaps.extend(stopped_at.map(|size| {
        format!(
            "the time limit or Ctrl-C ended the search at matches of {size} rows; those and longer ones may be missing"
        )
    }));
    gaps.extend(judged.iter().any(|found| found.chance.is_none()).then(|| {
        "no time was left to judge the longer matches, which all count as likely coincidences"
            .into()
    }));
    found.extend(judged);
    Matching { found, gaps }
}
