//! The subsets that answer one question, fewest items first.
//!
//! No one method suits all lists. A search by size is quick if answers are short or plentiful, a
//! meet in the middle if the list is short, and a count can show that no more are to come. Amounts
//! that end alike need a search by their endings. So these take turns, with ever more steps, until
//! one has settled the question.

use std::ops::RangeInclusive;

use num_bigint::BigUint;
use num_integer::Integer;

use super::endings::{EndingSearch, MODULI, end_alike};
use super::fixing::items_to_fix;
use super::sizes::possible_sizes;
use super::split::for_each_by_counted_split;
use crate::kernel::any_sum::for_each_sum;
use crate::kernel::counting::count_subsets;
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::position::{Position, copies_by_position, subset_with};
use crate::kernel::sum::{Term, Window, binomial, log_subsets};
use crate::model::limits::{Flow, Halt, Ticker, continue_if};
use crate::solver::options::Options;

const FIRST_ALLOWANCE: u64 = 1 << 22;
const ALLOWANCE_GROWTH: u64 = 4;
/// With more subsets, as a power of two, a meet in the middle would not end.
const LOG_MOST_MET: f64 = 66.0;
/// Long answers are first looked for with all items fixed but so many, each from a size on.
const FREE_ITEMS_FROM_SIZE: [(usize, usize); 2] = [(4, 6), (6, 12)];
/// Fewer would not repay the table.
const FEWEST_STEPS_BY_ENDING: u64 = 1 << 26;
const STEPS_PER_ITEM: usize = 8;

#[derive(Clone)]
pub struct Question {
    /// Ascending, and each with a copy.
    pub terms: Vec<Term>,
    pub window: Window,
    /// From at least 1.
    pub sizes: RangeInclusive<usize>,
}

/// An answer, as so many copies of each value. It stands for each choice of those copies.
pub struct Recipe {
    pub terms: Vec<Term>,
    size: usize,
    /// The number of choices, roughly if it is huge.
    choices: f64,
}

/// How the search by size chooses its two parts.
#[derive(Clone, Copy)]
enum Splitting {
    /// For the first turn, in which most questions end sooner than a count would.
    InHalves,
    ByCounting,
}

pub struct Search<'a> {
    question: &'a Question,
    options: &'a Options,
    /// So many subsets are enough.
    wanted: usize,
    /// The sizes that are still to be searched, largest first.
    sizes: Vec<usize>,
    splitting: Splitting,
    /// Fewest items first. No answer that is missing has fewer than the last.
    pub found: Vec<Recipe>,
    pub count: Option<BigUint>,
}

impl Question {
    pub fn len(&self) -> usize {
        self.terms.iter().map(|term| term.count as usize).sum()
    }

    /// The largest of which all amounts are multiples.
    pub fn common_unit(&self) -> i128 {
        self.terms.iter().fold(0, |unit, term| term.value.gcd(&unit)).max(1)
    }

    /// With the same answers, and without the amounts that overshoot whatever joins them.
    ///
    /// One invoice above the payment would otherwise loosen every bound.
    pub fn trimmed(&self) -> Self {
        let reach = Window::reach(&self.terms);
        let may_take = |term: &&Term| {
            let least = reach.low + term.value.max(0);
            let greatest = reach.high + term.value.min(0);
            least <= self.window.high && self.window.low <= greatest
        };
        let terms = self.terms.iter().filter(may_take).copied().collect();
        Self { terms, window: self.window, sizes: self.sizes.clone() }
    }

    /// What takes the `subset`, or else all but that.
    fn recipe(&self, subset: &[Position], is_left_out: bool) -> Recipe {
        let mut named = copies_by_position(subset).peekable();
        let mut recipe = Recipe { terms: Vec::new(), size: 0, choices: 1.0 };
        for (position, term) in Position::all(self.terms.len()).zip(&self.terms) {
            let copies = named.next_if(|own| own.0 == position).map_or(0, |own| own.1);
            let count = if is_left_out { term.count - copies } else { copies };
            if count > 0 {
                recipe.terms.push(Term { count, ..*term });
                recipe.size += count as usize;
                recipe.choices *= binomial(term.count as usize, count as usize).round();
            }
        }
        recipe
    }

    /// Visits the answers of a `size` that hold certain fixed items, and so many `free` ones.
    fn for_each_of_size(
        &self,
        size: usize,
        free: usize,
        splitting: Splitting,
        memory: usize,
        ticker: &mut Ticker,
        visit: &mut dyn FnMut(Recipe) -> Flow,
    ) -> Flow {
        let all: Vec<Position> = subset_with(self.terms.iter().map(|term| term.count)).collect();
        let sum = |items: &[Position]| items.iter().map(|&at| self.terms[at].value).sum::<i128>();
        let values: Vec<i128> = all.iter().map(|&at| self.terms[at].value).collect();
        let to_fix = items_to_fix(&values, size, free, self.window.centre());
        let fixed: Vec<Position> = to_fix.iter().map(|&item| all[item]).collect();
        let is_free = |item: &usize| to_fix.binary_search(item).is_err();
        let others: Vec<Position> = (0..all.len()).filter(is_free).map(|item| all[item]).collect();
        let term = |(position, count)| (position, Term { count, ..self.terms[position] });
        let (positions, terms): (Vec<Position>, Vec<Term>) =
            copies_by_position(&others).map(term).unzip();
        let Window { low, high } = self.window.less(sum(&fixed));

        let is_left_out = others.len() - free < free;
        let (sought_size, sought) = if is_left_out {
            (others.len() - free, Window { low: sum(&others) - high, high: sum(&others) - low })
        } else {
            (free, Window { low, high })
        };
        ticker.spend(STEPS_PER_ITEM * all.len())?;
        let search = match splitting {
            Splitting::InHalves => for_each_subset,
            Splitting::ByCounting => for_each_by_counted_split,
        };
        search(&terms, sought_size, sought, memory, ticker, &mut |subset, ticker| {
            let mut named: Vec<Position> =
                subset.iter().map(|own| positions[own.index()]).collect();
            if !is_left_out {
                named.extend(&fixed);
                named.sort_unstable();
            }
            visit(self.recipe(&named, is_left_out))?;
            ticker.spend(self.terms.len())
        })
    }

    pub fn count(&self, options: &Options, ticker: &mut Ticker) -> Flow<BigUint> {
        count_subsets(&self.terms, self.window, self.sizes.clone(), options.memory_limit, ticker)
    }

    /// One of the shortest answers, if there is any.
    pub fn first(&self, options: &Options, ticker: &mut Ticker) -> Flow<Option<Recipe>> {
        let trimmed = self.trimmed();
        let mut search = Search::new(&trimmed, 1, options);
        search.run(ticker)?;
        Ok(search.found.into_iter().next())
    }
}

fn subsets_in(recipes: &[Recipe]) -> f64 {
    recipes.iter().map(|recipe| recipe.choices).sum()
}

impl<'a> Search<'a> {
    pub fn new(question: &'a Question, wanted: usize, options: &'a Options) -> Self {
        let mut sizes = possible_sizes(question);
        sizes.reverse();
        let splitting = Splitting::InHalves;
        Self { question, options, wanted, sizes, splitting, found: Vec::new(), count: None }
    }

    /// Until enough subsets are found, or all. What it has found when it halts stays valid.
    pub fn run(&mut self, ticker: &mut Ticker) -> Flow {
        let question = self.question;
        let options = self.options;
        let may_meet = log_subsets(&question.terms) <= LOG_MOST_MET;
        let mut allowance = FIRST_ALLOWANCE;
        ticker.spend(STEPS_PER_ITEM * question.len())?;
        while ticker.within(allowance, |ticker| self.search_by_size(None, ticker))?.is_none() {
            self.splitting = Splitting::ByCounting;
            if !may_meet && self.search_by_ending(allowance, ticker)? {
                break;
            }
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

    /// Whether it has settled the question. Filling its tables comes on top of the `allowance`.
    fn search_by_ending(&mut self, allowance: u64, ticker: &mut Ticker) -> Flow<bool> {
        let question = self.question;
        let options = self.options;
        for modulus in MODULI.into_iter().filter(|&modulus| end_alike(question, modulus)) {
            while let Some(&size) = self.sizes.last()
                && let Some(mut guide) =
                    EndingSearch::new(question, modulus, size, options, ticker)?
            {
                let search = |ticker: &mut Ticker| self.search_by_size(Some(&mut guide), ticker);
                if ticker.within(allowance.max(FEWEST_STEPS_BY_ENDING), search)?.is_some() {
                    return Ok(true);
                }
                let is_stuck = self.sizes.last().is_some_and(|&size| guide.covers(size));
                if is_stuck {
                    break;
                }
            }
        }
        Ok(false)
    }

    /// With a `guide`, it halts at the first size that this does not cover.
    fn search_by_size(
        &mut self,
        mut guide: Option<&mut EndingSearch>,
        ticker: &mut Ticker,
    ) -> Flow {
        let question = self.question;
        let memory = self.options.memory_limit;
        let splitting = self.splitting;
        while let Some(&size) = self.sizes.last() {
            if self.missing_from(size) <= 0.0 {
                break;
            }
            match &mut guide {
                Some(guide) if guide.covers(size) => {
                    self.collect(size, |visit| {
                        guide.for_each(size, ticker, &mut |subset, ticker| {
                            visit(question.recipe(subset, false))?;
                            ticker.spend(question.terms.len())
                        })
                    })?;
                }
                Some(_) => return Err(Halt::TooLarge),
                None => {
                    let if_due = |(free, from_size)| (from_size <= size).then_some(free);
                    let fewer = FREE_ITEMS_FROM_SIZE.into_iter().filter_map(if_due);
                    for free in fewer.chain([size]) {
                        let has_enough = self.collect(size, |visit| {
                            question.for_each_of_size(size, free, splitting, memory, ticker, visit)
                        })?;
                        if has_enough {
                            break;
                        }
                    }
                }
            }
            self.sizes.pop();
        }
        Ok(())
    }

    /// How many of those found are shorter. An unfinished turn may have left some of this `size`,
    /// which will be found again.
    fn shorter_than(&self, size: usize) -> usize {
        self.found.partition_point(|recipe| recipe.size < size)
    }

    /// How many subsets are wanted beyond those that are shorter than `size`.
    fn missing_from(&self, size: usize) -> f64 {
        self.wanted as f64 - subsets_in(&self.found[..self.shorter_than(size)])
    }

    /// Keeps the answers of one `size` that `search` visits, unless an earlier one found more.
    /// Returns whether they are enough.
    fn collect(
        &mut self,
        size: usize,
        search: impl FnOnce(&mut dyn FnMut(Recipe) -> Flow) -> Flow,
    ) -> Flow<bool> {
        let shorter = self.shorter_than(size);
        let mut missing = self.missing_from(size);
        let mut of_size = Vec::new();
        let ended = search(&mut |recipe| {
            missing -= recipe.choices;
            of_size.push(recipe);
            continue_if(missing > 0.0)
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
                found.push(question.recipe(subset, false));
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
