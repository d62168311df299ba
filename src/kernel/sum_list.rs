//! All subset sums of a few terms, in order, built by merging rather than sorting.
//!
//! The sums with one more term are the sums so far, and the same plus that term. Both lists are in
//! order, so one merge puts all in order (after Horowitz and Sahni).

use std::hint::select_unpredictable;

use super::sum::{Sum, Term};
use crate::model::limits::{Flow, Ticker};

/// So many entries follow the sums, so that a vector of them can be read from any place.
pub(super) const SENTINELS: usize = 16;

/// The sum of every subset, ascending, and which subset each one is.
pub struct SumList<S> {
    /// Ascending, and closed by sentinels that no window reaches.
    sums: Vec<S>,
    /// The copies taken of each term, in mixed radix with the first term lowest.
    picks: Vec<u32>,
    terms: Vec<Term>,
}

/// The sums and picks of a list that is read.
#[derive(Clone, Copy)]
struct Source<'a, S> {
    sums: &'a [S],
    picks: &'a [u32],
}

/// The sums and picks of a list that is written.
struct Target<'a, S> {
    sums: &'a mut [S],
    picks: &'a mut [u32],
}

impl<S: Sum> SumList<S> {
    /// `terms` must have fewer than 2^32 subsets.
    pub fn new(terms: &[Term], ticker: &mut Ticker) -> Flow<Self> {
        let len: usize = terms.iter().map(|term| term.count as usize + 1).product();
        let mut sums = vec![S::ZERO; len + SENTINELS];
        let mut picks = vec![0u32; len];
        let mut old_sums = Vec::with_capacity(len / 2);
        let mut old_picks = Vec::with_capacity(len / 2);
        // The list starts with the empty subset.
        let mut filled = 1;
        for term in terms {
            let grown = filled * (term.count as usize + 1);
            ticker.spend(grown)?;
            old_sums.clear();
            old_sums.extend_from_slice(&sums[..filled]);
            old_picks.clear();
            old_picks.extend_from_slice(&picks[..filled]);
            let old = Source { sums: &old_sums, picks: &old_picks };
            let new = Target { sums: &mut sums[..grown], picks: &mut picks[..grown] };
            // The picks so far are the numbers below `filled`, so that is what this digit is worth.
            let place_value = filled as u32;
            if term.count == 1 {
                add_single_term(old, S::narrow(term.value), place_value, new);
            } else {
                add_repeated_term(old, term, place_value, new);
            }
            filled = grown;
        }
        sums[len..].fill(S::MAX);
        Ok(Self { sums, picks, terms: terms.to_vec() })
    }

    /// One sum for each subset, ascending.
    pub fn sums(&self) -> &[S] {
        &self.sums[..self.picks.len()]
    }

    /// The sums and then [`SENTINELS`] of `S::MAX`, so that a scan need not test for the end.
    pub(super) fn sums_with_sentinels(&self) -> &[S] {
        &self.sums
    }

    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    /// Writes how many copies of each term the subset at `position` takes.
    pub fn decode(&self, position: u32, copies: &mut [u32]) {
        decode(&self.terms, self.picks[position as usize], copies);
    }
}

/// Writes the `copies` of each of the `terms` that `pick` holds, in mixed radix with the first term
/// lowest.
pub(super) fn decode(terms: &[Term], mut pick: u32, copies: &mut [u32]) {
    for (taken, term) in copies.iter_mut().zip(terms) {
        // The usual case needs no division.
        if term.count == 1 {
            *taken = pick & 1;
            pick >>= 1;
        } else {
            let radix = term.count + 1;
            *taken = pick % radix;
            pick /= radix;
        }
    }
}

/// Merges a list with a copy of itself that is shifted by `value`.
///
/// Which list is next cannot be predicted, so the loop selects and does not branch. It also works
/// from both ends at once, since the CPU can overlap two chains of loads. Each end writes half of
/// the result, so neither runs off a list. On a tie the front takes the plain sum and the back the
/// shifted one: they agree on the order, and so meet exactly.
fn add_single_term<S: Sum>(old: Source<S>, value: S, place_value: u32, new: Target<S>) {
    let Source { sums, picks } = old;
    let len = sums.len();
    let mut plain = 0;
    let mut shifted = 0;
    let mut plain_end = len;
    let mut shifted_end = len;
    for front in 0..len {
        let plain_sum = sums[plain];
        let shifted_sum = sums[shifted] + value;
        let take_shifted = shifted_sum < plain_sum;
        new.sums[front] = plain_sum.min(shifted_sum);
        new.picks[front] =
            select_unpredictable(take_shifted, picks[shifted] + place_value, picks[plain]);
        plain += usize::from(!take_shifted);
        shifted += usize::from(take_shifted);

        let back = 2 * len - 1 - front;
        let plain_sum = sums[plain_end - 1];
        let shifted_sum = sums[shifted_end - 1] + value;
        let take_shifted = shifted_sum >= plain_sum;
        new.sums[back] = plain_sum.max(shifted_sum);
        new.picks[back] = select_unpredictable(
            take_shifted,
            picks[shifted_end - 1] + place_value,
            picks[plain_end - 1],
        );
        plain_end -= usize::from(!take_shifted);
        shifted_end -= usize::from(take_shifted);
    }
}

/// Merges one shifted copy of a list for each number of copies of `term` that a subset can take.
fn add_repeated_term<S: Sum>(old: Source<S>, term: &Term, place_value: u32, new: Target<S>) {
    let mut entries = Vec::with_capacity(new.sums.len());
    for copies in 0..=term.count {
        let shift = S::narrow(term.value * i128::from(copies));
        let digit = copies * place_value;
        let old_entries = old.sums.iter().zip(old.picks);
        entries.extend(old_entries.map(|(&sum, &pick)| (sum + shift, pick + digit)));
    }
    // The stable sort merges the runs that are already there.
    entries.sort_by_key(|&(sum, _)| sum);
    for (position, (sum, pick)) in entries.into_iter().enumerate() {
        new.sums[position] = sum;
        new.picks[position] = pick;
    }
}
