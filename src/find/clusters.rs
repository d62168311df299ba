//! A search for lists whose amounts lie in clusters, such as fees near 50 and rents near 1,200.
//!
//! The sums of one size then have wide gaps, which no bound on single items sees. So this search
//! cuts the list at its widest gap, and first decides only how many items each side gives. It goes
//! on with ever narrower gaps, as long as the least and the greatest sum still enclose the target.

use std::collections::BTreeSet;
use std::ops::Range;

use num_integer::Integer;

use super::question::Question;
use crate::kernel::k_sum::Visitor;
use crate::kernel::position::Position;
use crate::kernel::prefix_sums::PrefixSums;
use crate::kernel::sum::Window;
use crate::model::limits::{Flow, Ticker};

const STEPS_PER_ITEM: usize = 100;
const STEPS_PER_DECISION: usize = 100;
const STEPS_PER_SHARE: usize = 10;

/// Neighbouring items, among which no gap is wider than those at its ends.
struct Cluster {
    items: Range<usize>,
    /// The clusters below and above its widest gap. Copies of one value have none.
    parts: Option<[usize; 2]>,
    /// Divides the gaps of all earlier clusters. Later decisions move a sum by multiples of it.
    stride: i128,
}

/// One way to share a cluster's number of items between its parts.
struct Share {
    counts: [usize; 2],
    /// The least and the greatest sum that the whole subset may have after it.
    reach: Window,
}

impl Share {
    /// Whether its least sum, plus some multiple of `stride`, is in its reach and the `window`.
    fn may_hit(&self, window: Window, stride: i128) -> bool {
        let Some(Window { low, high }) = self.reach.intersect(window) else { return false };
        stride <= 1 || low + (self.reach.low - low).rem_euclid(stride) <= high
    }
}

/// A cluster whose share is being tried.
struct Decision {
    cluster: usize,
    parts: [usize; 2],
    /// Those not yet tried, the most promising last.
    shares: Vec<Share>,
}

pub struct ClusterSearch {
    /// Ascending, with one for each copy.
    items: Vec<Position>,
    prefix: PrefixSums<i128>,
    /// Ascending by their widest gap, so the last is the whole list. They are decided last first.
    clusters: Vec<Cluster>,
    window: Window,
}

impl ClusterSearch {
    pub fn new(question: &Question, ticker: &mut Ticker) -> Flow<Self> {
        ticker.spend(STEPS_PER_ITEM * question.len())?;
        let items = question.items();
        let prefix = PrefixSums::new(&question.values_of(&items));
        Ok(Self { items, prefix, clusters: clusters_of(question), window: question.window })
    }

    /// Visits each answer of a `size`, which is from 1 to the number of items.
    pub fn for_each(&self, size: usize, ticker: &mut Ticker, visit: &mut Visitor) -> Flow {
        let whole = self.clusters.len() - 1;
        let mut reach = self.reach(whole, size);
        if reach.intersect(self.window).is_none() {
            return Ok(());
        }
        ticker.spend(self.clusters.len())?;
        // A part's entry holds only while its cluster is decided, so going back resets none.
        let mut counts = vec![0; self.clusters.len()];
        counts[whole] = size;
        let mut undecided = BTreeSet::from_iter(self.has_choice(whole, size).then_some(whole));
        // A loop, since recursion could go as deep as the list is long.
        let mut path: Vec<Decision> = Vec::new();
        loop {
            match undecided.pop_last() {
                Some(cluster) => path.push(self.decide(cluster, counts[cluster], reach, ticker)?),
                None => visit(&self.subset(&counts), ticker)?,
            }
            // Back to the latest decision that has a share left.
            let (parts, share) = loop {
                let Some(decision) = path.last_mut() else { return Ok(()) };
                for part in &decision.parts {
                    undecided.remove(part);
                }
                if let Some(share) = decision.shares.pop() {
                    break (decision.parts, share);
                }
                undecided.insert(decision.cluster);
                path.pop();
            };
            reach = share.reach;
            for (part, count) in parts.into_iter().zip(share.counts) {
                counts[part] = count;
                if self.has_choice(part, count) {
                    undecided.insert(part);
                }
            }
        }
    }

    /// The sums that `count` items of a `cluster` lie between.
    fn reach(&self, cluster: usize, count: usize) -> Window {
        let Range { start, end } = self.clusters[cluster].items;
        Window {
            low: self.prefix.sum_of(start, count),
            high: self.prefix.sum_of(end - count, count),
        }
    }

    /// Whether it matters which `count` items it gives. Not for none or all, or equal ones.
    fn has_choice(&self, cluster: usize, count: usize) -> bool {
        let Window { low, high } = self.reach(cluster, count);
        low < high
    }

    /// The ways to take `count` items from a `cluster` that keep the window within `reach`.
    fn decide(
        &self,
        cluster: usize,
        count: usize,
        reach: Window,
        ticker: &mut Ticker,
    ) -> Flow<Decision> {
        let parts = self.clusters[cluster].parts.expect("its items differ");
        let [lower_len, upper_len] = parts.map(|part| self.clusters[part].items.len());
        let lower_counts = count.saturating_sub(upper_len)..count.min(lower_len) + 1;
        ticker.spend(STEPS_PER_DECISION + STEPS_PER_SHARE * lower_counts.len())?;

        let undivided = self.reach(cluster, count);
        let share = |lower_count: usize| {
            let counts = [lower_count, count - lower_count];
            let lower = self.reach(parts[0], counts[0]);
            let upper = self.reach(parts[1], counts[1]);
            let low = reach.low - undivided.low + lower.low + upper.low;
            let high = reach.high - undivided.high + lower.high + upper.high;
            Share { counts, reach: Window { low, high } }
        };
        let stride = self.clusters[cluster].stride;
        let may_answer = |share: &Share| share.may_hit(self.window, stride);
        // Far more subsets have a sum in the middle of their reach than at its edge.
        let margin = |share: &Share| {
            (self.window.high - share.reach.low).min(share.reach.high - self.window.low)
        };
        let mut shares: Vec<Share> = lower_counts.map(share).filter(may_answer).collect();
        shares.sort_unstable_by_key(margin);
        Ok(Decision { cluster, parts, shares })
    }

    /// What the `counts` of the clusters take, once they leave no choice.
    fn subset(&self, counts: &[usize]) -> Vec<Position> {
        let mut subset = Vec::new();
        let mut pending = vec![self.clusters.len() - 1];
        while let Some(cluster) = pending.pop() {
            let count = counts[cluster];
            let Cluster { items, parts, .. } = &self.clusters[cluster];
            match *parts {
                Some([lower, upper]) if self.has_choice(cluster, count) => {
                    pending.extend([upper, lower]);
                }
                _ => subset.extend(&self.items[items.start..][..count]),
            }
        }
        subset
    }
}

/// One for each term, and then one for each gap, which joins those at its sides. Narrowest first.
fn clusters_of(question: &Question) -> Vec<Cluster> {
    let terms = &question.terms;
    let mut clusters = Vec::new();
    let mut start = 0;
    for term in terms {
        let end = start + term.count as usize;
        clusters.push(Cluster { items: start..end, parts: None, stride: 0 });
        start = end;
    }
    // The largest cluster so far that has an item as its first, or as its last.
    let mut largest_at = vec![0; question.len()];
    let enter = |largest_at: &mut [usize], items: &Range<usize>, cluster| {
        largest_at[items.start] = cluster;
        largest_at[items.end - 1] = cluster;
    };
    for (cluster, Cluster { items, .. }) in clusters.iter().enumerate() {
        enter(&mut largest_at, items, cluster);
    }
    let mut above_gaps: Vec<usize> = (1..terms.len()).collect();
    let width = |above: usize| terms[above].value - terms[above - 1].value;
    // Equal gaps are joined as in a binary tree, which keeps the search shallow.
    above_gaps.sort_by_key(|&above| (width(above), above.trailing_zeros()));
    let mut stride = 0;
    for above in above_gaps {
        let first_above = clusters[above].items.start;
        let lower = largest_at[first_above - 1];
        let upper = largest_at[first_above];
        let items = clusters[lower].items.start..clusters[upper].items.end;
        enter(&mut largest_at, &items, clusters.len());
        clusters.push(Cluster { items, parts: Some([lower, upper]), stride });
        stride = width(above).gcd(&stride);
    }
    clusters
}
