//! The tree of the exact search, and what it does at a node.
//!
//! A score fixes L for each K, so each K is one root. Below it, matches are chosen
//! shortest first while the list of possible unmatched sets shrinks, and the last match is whatever
//! remains. Every solution can be ordered that way, and a branch only ends by a count that holds
//! for all of its solutions, so the tree misses none. Its first two matches are the same however
//! the tree is searched, so they decide which shard a solution belongs to.
//!
//! Listing matches or unmatched sets at a node is dear, and saves listing them at each node below.
//! Whether that pays is not known beforehand, so the search follows the ski-rental rule: it lets
//! the nodes below pay until they have spent about the price, and then buys.

use super::listing::{Lister, Listing, steps_for_size, steps_for_sizes};
use super::node::{Node, Taken, UnmatchedSet};
use crate::model::limits::{Flow, Ticker};
use crate::model::shard::Shard;
use crate::solver::auto::counting::CountBounds;
use crate::solver::auto::proof::{Tree, Visit};
use crate::solver::best_known::BestKnown;
use crate::solver::context::Resources;
use crate::solver::elements::Elements;
use crate::solver::packing::masks::{Mask, Masks, len};
use crate::solver::scoring::Scoring;

const NODE_STEPS: usize = 48;
/// Sizes are listed once for all roots while they cost no more than so many steps for each element,
/// and their matches are fewer than so many.
const SHARED_STEPS_PER_ELEMENT: f64 = 100.0;
const SHARED_MATCHES: usize = 64;
/// If the next size must be listed eventually, list it once searching without it has cost a quarter
/// as much. Likewise, try again to list the unmatched sets once there are four times the steps.
const PATIENCE: u64 = 4;
/// An unmatched set with its copies further down the stack, and the least steps for listing them.
const BYTES_PER_UNMATCHED_SET: usize = 512;
const FEWEST_UNMATCHED_STEPS: u64 = 1000;

pub struct ExactTree {
    lister: Lister,
    counts: CountBounds,
    scoring: Scoring,
    shard: Shard,
    /// The matches that are cheap enough to list once for all roots, and their greatest size.
    shared_matches: Vec<Mask>,
    shared_size: usize,
}

/// What to do with the top node.
enum Move {
    Close,
    /// It has changed, and is to be looked at again.
    Stay,
    ListMatches,
    Open(Node),
}

impl ExactTree {
    /// `None` if there are too many elements for a mask.
    pub fn new(
        elements: &Elements,
        counts: CountBounds,
        shard: Shard,
        resources: Resources,
        ticker: &mut Ticker,
    ) -> Flow<Option<Self>> {
        let Some(masks) = Masks::new(elements) else { return Ok(None) };
        let mut tree = Self {
            lister: Lister { masks, epsilon: elements.epsilon, resources },
            counts,
            scoring: elements.scoring,
            shard,
            shared_matches: Vec::new(),
            shared_size: 1,
        };
        let len = elements.len();
        let is_worth_sharing = |node: &Node| {
            let steps = steps_for_size(len, node.listed_size + 1);
            node.matches.len() < SHARED_MATCHES
                && node.listed_size < len / 3
                && steps < SHARED_STEPS_PER_ELEMENT * len as f64
        };
        // With no end of matches to cut, a node lists one size at a time.
        let mut node = tree.root(usize::MAX, 0);
        while is_worth_sharing(&node)
            && tree.lister.list_matches(&mut node, ticker)? == Listing::Complete
        {}
        tree.shared_matches = node.matches;
        tree.shared_size = node.listed_size;
        Ok(Some(tree))
    }

    fn root(&self, matches_left: usize, unmatched_left: usize) -> Node {
        Node {
            free: self.lister.masks.all,
            sum: self.lister.masks.sum(self.lister.masks.all),
            matches_left,
            unmatched_left,
            matches: self.shared_matches.clone(),
            listed_size: self.shared_size,
            ..Node::default()
        }
    }

    /// The last match is all that one unmatched set leaves.
    fn finish(&self, node: &Node, best: &mut BestKnown, ticker: &mut Ticker) -> Flow {
        let sets: &[UnmatchedSet] = match &node.unmatched_sets {
            _ if node.unmatched_left == 0 => &[UnmatchedSet::default()],
            Some(sets) => sets,
            None => &self.lister.list_unmatched_sets(node, 1, ticker)?,
        };
        let mut rests = sets.iter().map(|set| self.lister.masks.remove(node.free, set.mask));
        if let Some(last) = rests.find(|&rest| self.lister.masks.shorter_side_len(rest) > 0) {
            let matches = node.chosen.iter().chain([&last]);
            best.offer(matches.map(|&mask| self.lister.masks.group(mask)).collect());
        }
        Ok(())
    }

    fn decide(&self, node: &mut Node, ticker: &mut Ticker) -> Flow<Move> {
        let set_count = node.unmatched_sets.as_ref().map(Vec::len);
        ticker.spend(NODE_STEPS + node.matches.len() - node.next + set_count.unwrap_or(0))?;
        if set_count == Some(0) || !node.has_enough_short_matches(&self.lister.masks) {
            return Ok(Move::Close);
        }
        let longest = node.longest_next();
        let has_next = node.matches.get(node.next).is_some_and(|&mask| len(mask) <= longest);
        if !has_next && node.listed_size >= longest {
            return Ok(Move::Close);
        }
        if !node.is_packable && !node.may_pack_short_matches(&self.lister.masks, ticker)? {
            return Ok(Move::Close);
        }
        node.is_packable = true;
        let listing_steps = due_listing_steps(node, has_next);
        let try_steps = FEWEST_UNMATCHED_STEPS
            .saturating_add(node.work)
            .saturating_add(listing_steps.unwrap_or(0));
        let is_try_due = try_steps / PATIENCE >= node.last_try_steps;
        if node.unmatched_left > 0 && set_count.is_none() && is_try_due {
            self.try_listing_unmatched_sets(node, try_steps, ticker)?;
            return Ok(Move::Stay);
        }
        let taken = match take_set_to_branch_on(node, listing_steps.is_some()) {
            Some(set) => Taken::Unmatched(set.mask),
            None if listing_steps.is_some() => return Ok(Move::ListMatches),
            None => Taken::Match(node.matches[node.next]),
        };
        let child = node.child(taken, &self.lister.masks, self.lister.epsilon);
        node.next += usize::from(matches!(taken, Taken::Match(_)));
        let is_own = |child: &Node| {
            // The last match is never chosen, so of two matches the first decides.
            let deciding = 2.min(child.chosen.len() + child.matches_left - 1);
            child.chosen.len() != deciding || self.shard.holds(&child.chosen)
        };
        Ok(child.filter(is_own).map_or(Move::Stay, Move::Open))
    }

    fn try_listing_unmatched_sets(&self, node: &mut Node, steps: u64, ticker: &mut Ticker) -> Flow {
        let affordable = self.lister.resources.memory / BYTES_PER_UNMATCHED_SET;
        // With room for two, a single set is still seen to be the only one.
        let most = affordable + 2;
        let listed =
            ticker.within(steps, |ticker| self.lister.list_unmatched_sets(node, most, ticker))?;
        node.last_try_steps = if listed.is_some() { u64::MAX } else { steps };
        node.unmatched_sets = listed.filter(|sets| sets.len() < most);
        Ok(())
    }
}

/// The price of listing the node's next size, if it is time to buy: the listed matches have run
/// out, or the rent has come near the price. It buys sooner if it would have to in the end.
fn due_listing_steps(node: &Node, has_next: bool) -> Option<u64> {
    if has_next && node.rent == 0 {
        return None;
    }
    let price = steps_for_size(len(node.free), node.listed_size + 1);
    let is_due_in_the_end = node.listed_size < node.longest_next();
    let eagerness = if is_due_in_the_end { PATIENCE as f64 } else { 1.0 };
    (!has_next || node.rent as f64 * eagerness >= price).then_some(price as u64)
}

/// An unmatched set to fix before any further match: the only one, or one of so few that listing
/// matches without each is cheaper than listing them once with all elements.
fn take_set_to_branch_on(node: &mut Node, is_listing_due: bool) -> Option<UnmatchedSet> {
    let count = node.unmatched_sets.as_ref()?.len();
    let longest = node.longest_next().max(node.listed_size + 1);
    let steps = |elements| steps_for_sizes(elements, node.listed_size, longest);
    let is_cheaper_apart = || count as f64 * steps(node.room()) < steps(len(node.free));
    if count == 1 || (is_listing_due && is_cheaper_apart()) {
        node.unmatched_sets.as_mut()?.pop()
    } else {
        None
    }
}

impl Tree for ExactTree {
    type Node = Node;

    fn roots(&self, target: usize) -> Vec<Node> {
        let elements = len(self.lister.masks.all);
        let root = |matches: usize| {
            let unmatched = elements.checked_sub(self.scoring.matched_for(target, matches)?)?;
            if unmatched < self.counts.least_unmatched || unmatched + 2 * matches > elements {
                return None;
            }
            Some(self.root(matches, unmatched)).filter(|root| {
                root.can_balance(&self.lister.masks, self.lister.epsilon)
                    && root.has_enough_short_matches(&self.lister.masks)
            })
        };
        (1..=self.counts.most_matches).rev().filter_map(root).collect()
    }

    fn visit(
        &self,
        stack: &mut Vec<Node>,
        best: &mut BestKnown,
        ticker: &mut Ticker,
    ) -> Flow<Visit> {
        let Some((node, earlier)) = stack.split_last_mut() else { return Ok(Visit::Sound) };
        let steps_before = ticker.steps();
        let listed_size = node.listed_size;
        let mut next = if node.matches_left == 1 {
            self.finish(node, best, ticker)?;
            Move::Close
        } else {
            self.decide(node, ticker)?
        };
        let mut visit = Visit::Sound;
        let lists = matches!(next, Move::ListMatches);
        if lists {
            if self.lister.list_matches(node, ticker)? == Listing::TooManyForMemory {
                visit = Visit::Dropped;
                next = Move::Close;
            }
            node.rent = 0;
            node.is_packable = false;
        }
        let steps = ticker.steps() - steps_before;
        node.work += steps;
        // Roots that wait their turn lie on the stack too, and have done no work.
        for ancestor in earlier.iter_mut().rev().take_while(|ancestor| ancestor.work > 0) {
            ancestor.work += steps;
            if lists && ancestor.listed_size == listed_size {
                ancestor.rent += steps;
            }
        }
        match next {
            Move::Close => drop(stack.pop()),
            Move::Open(child) => stack.push(child),
            Move::Stay | Move::ListMatches => {}
        }
        Ok(visit)
    }
}
