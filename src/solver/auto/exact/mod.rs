//! The exact search, for pools of up to 128 elements.
//!
//! A score fixes K - L, so each number of matches is one root. Below it, matches are chosen shortest
//! first while the list of possible unmatched sets shrinks, and the last match is whatever remains.

mod listing;
pub mod masks;
mod node;
pub mod sparse;

use super::bound::Counts;
use super::lane::Means;
use super::proof::{Proof, Tree};
use super::standing::Standing;
use crate::model::limits::{Flow, Ticker};
use crate::solver::context::Phase;
use crate::solver::pool::Pool;
use listing::{steps_for_size, steps_for_sizes};
use masks::{Mask, Masks, len};
use node::Node;

/// Matches that are this cheap to list, for each element, are listed once for all roots.
const SHARED_STEPS: f64 = 100.0;
const SHARED_MATCHES: usize = 64;
/// The least allowance for a try at listing a node's unmatched sets.
const LEFTOVER_STEPS: u64 = 1000;
const MOST_LEFTOVERS: usize = 1 << 14;

pub struct Exact {
    pub masks: Masks,
    epsilon: i128,
    counts: Counts,
    shared: Vec<Mask>,
    known: usize,
    means: Means,
    seed: u64,
}

impl Exact {
    /// `None` if `pool` is too large.
    pub fn new(
        pool: &Pool,
        counts: Counts,
        means: Means,
        seed: u64,
        ticker: &mut Ticker,
    ) -> Flow<Option<Self>> {
        let Some(masks) = Masks::new(pool) else { return Ok(None) };
        let mut exact = Self {
            masks,
            epsilon: pool.epsilon,
            counts,
            shared: Vec::new(),
            known: 1,
            means,
            seed,
        };
        let (mut node, elements) = (exact.root(usize::MAX, 0), pool.len());
        while node.matches.len() < SHARED_MATCHES
            && node.known < elements / 3
            && steps_for_size(elements, node.known + 1) < SHARED_STEPS * elements as f64
            && exact.list_matches(&mut node, ticker)?
        {}
        (exact.shared, exact.known) = (node.matches, node.known);
        Ok(Some(exact))
    }

    fn root(&self, need: usize, spare: usize) -> Node {
        let (free, matches, known) = (self.masks.all, self.shared.clone(), self.known);
        let sum = self.masks.sum(free);
        Node {
            free,
            sum,
            need,
            spare,
            chosen: Vec::new(),
            matches,
            next: 0,
            known,
            leftovers: None,
            work: 0,
            tried: 0,
            rent: 0,
        }
    }

    /// The last match is all that one unmatched set leaves.
    fn finish(&self, node: &Node, standing: &mut Standing, ticker: &mut Ticker) -> Flow {
        let listed = match &node.leftovers {
            _ if node.spare == 0 => &vec![(0, 0)],
            Some(leftovers) => leftovers,
            None => &self.list_leftovers(node, 1, ticker)?,
        };
        let mut rests =
            listed.iter().map(|&(unmatched, _)| self.masks.remove(node.free, unmatched));
        if let Some(last) = rests.find(|&rest| self.masks.scarcer_side(rest) > 0) {
            standing.offer(
                node.chosen.iter().chain([&last]).map(|&mask| self.masks.group(mask)).collect(),
            );
        }
        Ok(())
    }

    fn decide(&self, node: &mut Node, ticker: &mut Ticker) -> Flow<Move> {
        ticker.spend(
            48 + node.matches.len() - node.next + node.leftovers.as_ref().map_or(0, Vec::len),
        )?;
        if node.leftovers.as_ref().is_some_and(Vec::is_empty)
            || !node.has_enough_short_matches(&self.masks)
        {
            return Ok(Move::Close);
        }
        let (elements, longest) = (len(node.free), node.longest());
        let has_next = node.matches.get(node.next).is_some_and(|&mask| len(mask) <= longest);
        if !has_next && node.known >= longest {
            return Ok(Move::Close);
        }
        // Listing here pays once the nodes below have spent as much on it; sooner if it is due anyway.
        let listing = if has_next && node.rent == 0 {
            f64::MAX
        } else {
            steps_for_size(elements, node.known + 1)
        };
        let lists =
            !has_next || node.rent as f64 * if node.known < longest { 4.0 } else { 1.0 } >= listing;

        let allowance = LEFTOVER_STEPS.saturating_add(node.work).saturating_add(if lists {
            listing as u64
        } else {
            0
        });
        if node.spare > 0 && node.leftovers.is_none() && allowance / 4 >= node.tried {
            let most = MOST_LEFTOVERS.min(self.means.memory / 1024 + 2);
            let listed =
                ticker.within(allowance, |ticker| self.list_leftovers(node, most, ticker))?;
            node.tried = if listed.is_some() { u64::MAX } else { allowance };
            node.leftovers = listed.filter(|listed| listed.len() < most);
            return Ok(Move::Stay);
        }
        if let Some(leftovers) = &mut node.leftovers {
            let steps =
                |elements| steps_for_sizes(elements, node.known, longest.max(node.known + 1));
            let apart = leftovers.len() == 1
                || (lists
                    && leftovers.len() as f64 * steps(elements - node.spare) < steps(elements));
            if let Some((unmatched, _)) = leftovers.pop_if(|_| apart) {
                return Ok(node
                    .child(unmatched, false, &self.masks, self.epsilon)
                    .map_or(Move::Stay, Move::Open));
            }
        }
        if lists {
            return Ok(Move::List);
        }
        let child = node.child(node.matches[node.next], true, &self.masks, self.epsilon);
        node.next += 1;
        Ok(child.map_or(Move::Stay, Move::Open))
    }
}

enum Move {
    Close,
    Stay,
    List,
    Open(Node),
}

impl Tree for Exact {
    type Node = Node;
    const PHASE: Phase = Phase::Exact;

    fn roots(&self, target: usize) -> Vec<Node> {
        let elements = len(self.masks.all);
        let root = |need: usize| {
            let spare = (elements + need)
                .checked_sub(target)
                .filter(|&spare| spare >= self.counts.least_unmatched)?;
            let root = (spare + 2 * need <= elements).then(|| self.root(need, spare))?;
            (root.can_balance(&self.masks, self.epsilon)
                && root.has_enough_short_matches(&self.masks))
            .then_some(root)
        };
        (1..=self.counts.most_matches).rev().filter_map(root).collect()
    }

    fn visit(
        &self,
        stack: &mut Vec<Node>,
        standing: &mut Standing,
        ticker: &mut Ticker,
    ) -> Flow<bool> {
        let Some((node, above)) = stack.split_last_mut() else { return Ok(true) };
        let (before, known, mut settled) = (ticker.steps(), node.known, true);
        let mut next = match node.need {
            1 => self.finish(node, standing, ticker).map(|()| Move::Close)?,
            _ => self.decide(node, ticker)?,
        };
        let lists = matches!(next, Move::List);
        if lists {
            settled = self.list_matches(node, ticker)?;
            node.rent = 0;
            next = if settled { Move::Stay } else { Move::Close };
        }
        let steps = ticker.steps() - before;
        node.work += steps;
        // Roots that wait their turn lie on the stack too, and have done no work.
        for ancestor in above.iter_mut().rev().take_while(|ancestor| ancestor.work > 0) {
            ancestor.work += steps;
            ancestor.rent += if lists && ancestor.known == known { steps } else { 0 };
        }
        match next {
            Move::Close => drop(stack.pop()),
            Move::Open(child) => stack.push(child),
            Move::Stay | Move::List => {}
        }
        Ok(settled)
    }
}

/// The best of `pool` above the score `floor`, as far as `steps` can tell. Its gap is 0 if they sufficed.
pub fn improve(
    pool: &Pool,
    floor: usize,
    steps: u64,
    means: Means,
    seed: u64,
    ticker: &mut Ticker,
) -> Flow<Standing> {
    ticker.spend(64 * pool.len())?;
    let counts = Counts::new(pool);
    let mut standing = Standing::new(floor, counts.bound(pool));
    ticker.within(steps, |ticker| {
        if standing.gap() > 0
            && let Some(masks) = Masks::new(pool).filter(|_| sparse::is_sparse(pool))
        {
            ticker.within(steps / 2, |ticker| {
                sparse::solve(pool, &masks, means, &mut standing, ticker)
            })?;
        }
        if standing.gap() > 0
            && let Some(exact) = Exact::new(pool, counts, means, seed, ticker)?
        {
            Proof::new(&exact).descend(&mut standing, steps, ticker)?;
        }
        Ok(())
    })?;
    Ok(standing)
}
