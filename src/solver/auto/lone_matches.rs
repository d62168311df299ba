//! A bound from the small amounts of the shorter list. K is only as large as that list if each of
//! its elements has a match of its own, and a small one may have none, or need the same partners as
//! another.
//!
//! Their lone matches are listed. Each partner gets a price, and an element counts only for what
//! its cheapest match costs less than a point. That is a Lagrangian bound, so any prices will do.
//! They are integers, and are improved along the subgradient.

use super::board::Board;
use super::counting::CountBounds;
use super::method::{BYTES_PER_ELEMENT, Grant, Method, Search, Work};
use crate::kernel::k_sum::for_each_subset;
use crate::kernel::position::Position;
use crate::kernel::sum::{Term, Window};
use crate::model::limits::{Flow, Ticker, continue_if};
use crate::solver::best_known::BestKnown;
use crate::solver::elements::Elements;

/// An element with more matches, or whose listing takes more steps, is taken to have a free one.
const MOST_MATCHES: usize = 32;
const STEPS_PER_LISTING: u64 = 100_000;
const POINT: i64 = 1 << 10;

pub struct LoneMatches;

impl<'a> Method<'a> for LoneMatches {
    type Search = Census<'a>;

    fn is_proving(&self) -> bool {
        true
    }

    fn start(&mut self, board: &mut Board<'a>, grant: &mut Grant) -> Option<Census<'a>> {
        (grant.started == 0 && board.score() > 0).then_some(())?;
        grant.reserve(BYTES_PER_ELEMENT * board.len)?;
        let Board { elements, counts, resources, .. } = *board;
        Some(Census { elements, counts, memory: resources.memory })
    }

    fn review(&mut self, census: &mut Census<'a>, _: Work, board: &mut Board<'a>) -> bool {
        board.learn(census.counts);
        false
    }
}

pub struct Census<'a> {
    elements: &'a Elements,
    counts: CountBounds,
    memory: usize,
}

/// A class of the shorter list, with all its lone matches as positions among the partners.
struct Listed {
    count: i64,
    matches: Vec<Vec<Position>>,
}

impl Census<'_> {
    /// All subsets of the ascending, positive `partners` with one of these `sums`.
    fn list(
        &self,
        partners: &[Term],
        sums: Window,
        ticker: &mut Ticker,
    ) -> Flow<Vec<Vec<Position>>> {
        let small = &partners[..partners.partition_point(|term| term.value <= sums.high)];
        let amounts =
            small.iter().flat_map(|term| std::iter::repeat_n(term.value, term.count as usize));
        let mut matches = Vec::new();
        let mut least_sum = 0;
        for (size, amount) in (1..).zip(amounts) {
            least_sum += amount;
            if least_sum > sums.high {
                break;
            }
            for_each_subset(small, size, sums, self.memory, ticker, &mut |subset, _| {
                matches.push(subset.to_vec());
                continue_if(matches.len() <= MOST_MATCHES)
            })?;
        }
        Ok(matches)
    }
}

impl Search for Census<'_> {
    fn step(&mut self, _: &mut BestKnown, ticker: &mut Ticker) -> Flow<Work> {
        let elements = self.elements;
        let side = elements.shorter_side();
        let mut partners = elements.terms_of(side.other());
        let mut own = elements.terms_of(side);
        ticker.spend(elements.class_count())?;
        // Partners are to be positive. With both signs, small amounts have countless matches.
        let negated = if partners[0].value < 0 { &mut partners } else { &mut own };
        negated.reverse();
        negated.iter_mut().for_each(|term| term.value = -term.value);
        if partners[0].value < 0 {
            return Ok(Work::Done);
        }
        let mut listed = Vec::new();
        let mut misses = 0;
        for term in own {
            let sums = Window::around(term.value, elements.epsilon);
            let matches =
                ticker.within(STEPS_PER_LISTING, |ticker| self.list(&partners, sums, ticker))?;
            // Larger amounts have ever more matches.
            misses = if matches.is_some() { misses / 2 } else { misses + 1 };
            listed.extend(matches.map(|matches| Listed { count: term.count.into(), matches }));
            if misses > MOST_MATCHES {
                break;
            }
        }
        self.counts.never_alone[side] = fewest_without_a_match(&listed, &partners, ticker)?;
        self.counts = self.counts.tightened(elements, &[]);
        Ok(Work::Done)
    }
}

/// So many of the `listed` elements have no lone match in any solution.
fn fewest_without_a_match(
    listed: &[Listed],
    partners: &[Term],
    ticker: &mut Ticker,
) -> Flow<usize> {
    let used = listed.iter().flat_map(|class| &class.matches).flatten().max();
    let partners = &partners[..used.map_or(0, |last| last.index() + 1)];
    let mut prices = vec![0; partners.len()];
    let mut most_lost = 0;
    for round in 0..POINT / 2 {
        let mut demand: Vec<i64> = partners.iter().map(|term| -i64::from(term.count)).collect();
        let mut lost: i64 = prices.iter().zip(&demand).map(|(price, demand)| price * demand).sum();
        for Listed { count, matches } in listed {
            let price = |subset: &Vec<Position>| subset.iter().map(|&at| prices[at]).sum::<i64>();
            let cheapest = matches
                .iter()
                .min_by_key(|subset| price(subset))
                .filter(|subset| price(subset) < POINT);
            lost += count * cheapest.map_or(POINT, price);
            cheapest.into_iter().flatten().for_each(|&at| demand[at] += count);
            ticker.spend(4 * matches.len())?;
        }
        most_lost = most_lost.max(lost);
        let step = 1 + 2 * POINT / (round + 8);
        for (price, demand) in prices.iter_mut().zip(demand) {
            *price = (*price + step * demand.signum()).clamp(0, POINT);
        }
        ticker.spend(partners.len())?;
    }
    Ok((most_lost as usize).div_ceil(POINT as usize))
}
