//! The subsets that answer one question, fewest items first.
//!
//! No one method suits all lists. A search by clusters suits plentiful answers, a search in two
//! parts short answers, and a meet in the middle a short list. A count can show that no more are to
//! come. So these take turns, with ever more steps, until one has settled the question.

use num_bigint::BigUint;

use super::clusters::ClusterSearch;
use super::fixing::for_each_with_fixed_items;
use super::question::{Question, Recipe};
use super::sizes::possible_sizes;
use crate::kernel::any_sum::for_each_sum;
use crate::kernel::counted_split::{PartSearch, Splitting};
use crate::kernel::k_sum::Visitor;
use crate::kernel::position::Position;
use crate::kernel::sum::log_subsets;
use crate::model::limits::{Flow, Halt, Ticker, continue_if};
use crate::solver::options::Options;

const FIRST_ALLOWANCE: u64 = 1 << 22;
const ALLOWANCE_GROWTH: u64 = 4;
/// The search by clusters mostly ends at once or never, so its turns are so many times shorter.
const CLUSTER_TURN_DIVISOR: u64 = 4;
/// With more subsets, as a power of two, a meet in the middle would not end.
const LOG_MOST_MET: f64 = 66.0;
/// Long answers are first looked for with all items fixed but so many, each from a size on.
const FREE_ITEMS_FROM_SIZE: [(usize, usize); 2] = [(4, 6), (6, 12)];

/// How the answers of one size are found.
#[derive(Clone, Copy)]
enum Method<'a> {
    Clusters(&'a ClusterSearch),
    Parts,
}

pub struct Search<'a> {
    question: &'a Question,
    options: &'a Options,
    /// So many recipes are enough.
    wanted: usize,
    /// The sizes that are still to be searched, largest first.
    sizes: Vec<usize>,
    parts: PartSearch,
    /// Fewest items first. No answer that is missing has fewer than the last.
    pub found: Vec<Recipe>,
    pub count: Option<BigUint>,
}

/// One of the shortest answers, if there is any.
pub fn first_answer(
    question: &Question,
    options: &Options,
    ticker: &mut Ticker,
) -> Flow<Option<Recipe>> {
    let trimmed = question.trimmed();
    let mut search = Search::new(&trimmed, 1, options);
    search.run(ticker)?;
    Ok(search.found.into_iter().next())
}

fn subsets_in(recipes: &[Recipe]) -> f64 {
    recipes.iter().map(|recipe| recipe.choices).sum()
}

impl<'a> Search<'a> {
    pub fn new(question: &'a Question, wanted: usize, options: &'a Options) -> Self {
        let mut sizes = possible_sizes(question);
        sizes.reverse();
        let parts = PartSearch { splitting: Splitting::InHalves, memory: options.memory_limit };
        Self { question, options, wanted, sizes, parts, found: Vec::new(), count: None }
    }

    /// Until enough recipes are found, or all. What it has found when it halts stays valid.
    pub fn run(&mut self, ticker: &mut Ticker) -> Flow {
        self.take_turns(FIRST_ALLOWANCE, ticker)
    }

    /// As [`Self::run`], with so many steps for each method's first turn.
    pub fn take_turns(&mut self, mut allowance: u64, ticker: &mut Ticker) -> Flow {
        let question = self.question;
        let options = self.options;
        let may_meet = log_subsets(&question.terms) <= LOG_MOST_MET;
        let clusters = ClusterSearch::new(question, ticker)?;
        while !self.settles(
            Method::Clusters(&clusters),
            allowance / CLUSTER_TURN_DIVISOR,
            ticker,
        )? && !self.settles(Method::Parts, allowance, ticker)?
        {
            self.parts.splitting = Splitting::ByCounting;
            if self.count.is_none() {
                self.count = ticker.within(allowance, |ticker| question.count(options, ticker))?;
            }
            let has_all = self.count == Some(BigUint::from(subsets_in(&self.found) as u64));
            if has_all
                || may_meet && ticker.within(allowance, |ticker| self.meet(ticker))?.is_some()
            {
                break;
            }
            // Only a search that is beyond its kernel stays unfinished on so many steps.
            allowance = allowance.checked_mul(ALLOWANCE_GROWTH).ok_or(Halt::TooLarge)?;
        }
        Ok(())
    }

    /// Whether the `method` gets through the remaining sizes in so many `steps`.
    fn settles(&mut self, method: Method, steps: u64, ticker: &mut Ticker) -> Flow<bool> {
        Ok(ticker.within(steps, |ticker| self.go_through_sizes(method, ticker))?.is_some())
    }

    fn go_through_sizes(&mut self, method: Method, ticker: &mut Ticker) -> Flow {
        while let Some(&size) = self.sizes.last() {
            if self.missing_from(size) == 0 {
                break;
            }
            match method {
                Method::Clusters(clusters) => {
                    self.collect(size, |visit| clusters.for_each(size, ticker, visit))?;
                }
                Method::Parts => self.collect_by_parts(size, ticker)?,
            }
            self.sizes.pop();
        }
        Ok(())
    }

    fn collect_by_parts(&mut self, size: usize, ticker: &mut Ticker) -> Flow {
        let question = self.question;
        let parts = self.parts;
        let if_due = |(free, from_size)| (from_size <= size).then_some(free);
        for free in FREE_ITEMS_FROM_SIZE.into_iter().filter_map(if_due) {
            let has_enough = self.collect(size, |visit| {
                for_each_with_fixed_items(question, size, free, parts, ticker, visit)
            })?;
            if has_enough {
                return Ok(());
            }
        }
        let Question { terms, window, .. } = question;
        self.collect(size, |visit| parts.for_each(terms, size, *window, ticker, visit))?;
        Ok(())
    }

    /// How many of those found are shorter. An unfinished turn may have left some of this `size`,
    /// which will be found again.
    fn shorter_than(&self, size: usize) -> usize {
        self.found.partition_point(|recipe| recipe.size < size)
    }

    /// How many recipes are wanted beyond those that are shorter than `size`.
    fn missing_from(&self, size: usize) -> usize {
        self.wanted.saturating_sub(self.shorter_than(size))
    }

    /// Keeps the answers of one `size` that `search` visits, unless an earlier one found more.
    /// Returns whether they are enough.
    fn collect(&mut self, size: usize, search: impl FnOnce(&mut Visitor) -> Flow) -> Flow<bool> {
        let question = self.question;
        let shorter = self.shorter_than(size);
        let missing = self.missing_from(size);
        let mut of_size = Vec::new();
        let ended = search(&mut |subset, ticker| {
            of_size.push(question.recipe(subset));
            continue_if(of_size.len() < missing)?;
            ticker.spend(question.terms.len())
        });
        let has_enough = ended == Err(Halt::Enough);
        if has_enough || of_size.len() >= self.found.len() - shorter {
            self.found.truncate(shorter);
            self.found.append(&mut of_size);
        }
        if has_enough { Ok(true) } else { ended.map(|()| false) }
    }

    /// Goes through all answers, and keeps the shortest.
    fn meet(&mut self, ticker: &mut Ticker) -> Flow {
        let question = self.question;
        let wanted = self.wanted;
        let mut found = Vec::new();
        let keep_shortest = |found: &mut Vec<Recipe>| {
            found.sort_by_key(|recipe| recipe.size);
            found.truncate(wanted);
        };
        let mut visit = |subset: &[Position], ticker: &mut Ticker| {
            if question.sizes.contains(&subset.len()) {
                found.push(question.recipe(subset));
            }
            if found.len() / 2 > wanted {
                keep_shortest(&mut found);
            }
            ticker.spend(question.terms.len())
        };
        let Options { memory_limit, simd, .. } = *self.options;
        for_each_sum(&question.terms, question.window, memory_limit, simd, ticker, &mut visit)?;
        keep_shortest(&mut found);
        self.found = found;
        Ok(())
    }
}
