//! All subset sums of a few terms, in order, built by merging rather than sorting.

use super::sum::{Sum, Term};
use crate::model::limits::{Flow, Ticker};

pub struct SumList<S> {
    /// Ascending, and closed by a sentinel that no window reaches.
    sums: Vec<S>,
    /// The copies taken of each term, in mixed radix with the first term lowest.
    picks: Vec<u32>,
    terms: Vec<Term>,
}

impl<S: Sum> SumList<S> {
    /// `terms` must have fewer than 2^32 subsets.
    pub fn new(terms: &[Term], ticker: &mut Ticker) -> Flow<Self> {
        let len: usize = terms.iter().map(|term| term.count as usize + 1).product();
        let (mut sums, mut picks) = (vec![S::ZERO; len + 1], vec![0u32; len]);
        let (mut old_sums, mut old_picks) =
            (Vec::with_capacity(len / 2), Vec::with_capacity(len / 2));
        let mut filled = 1;
        for term in terms {
            let (value, radix) = (S::narrow(term.value), filled as u32);
            let grown = filled * (term.count as usize + 1);
            ticker.spend(grown)?;
            old_sums.clear();
            old_sums.extend_from_slice(&sums[..filled]);
            old_picks.clear();
            old_picks.extend_from_slice(&picks[..filled]);
            if term.count == 1 {
                merge_with_shifted(
                    (&old_sums, &old_picks),
                    (value, radix),
                    (&mut sums[..grown], &mut picks[..grown]),
                );
            } else {
                let mut all = Vec::with_capacity(grown);
                for copies in 0..=term.count {
                    let (shift, digit) =
                        (S::narrow(term.value * i128::from(copies)), copies * radix);
                    all.extend(
                        old_sums
                            .iter()
                            .zip(&old_picks)
                            .map(|(&sum, &pick)| (sum + shift, pick + digit)),
                    );
                }
                // The stable sort merges the runs that are already there.
                all.sort_by_key(|entry| entry.0);
                all.into_iter().enumerate().for_each(|(i, entry)| (sums[i], picks[i]) = entry);
            }
            filled = grown;
        }
        sums[len] = S::MAX;
        Ok(Self { sums, picks, terms: terms.to_vec() })
    }

    pub fn sums(&self) -> &[S] {
        &self.sums[..self.picks.len()]
    }

    pub(super) fn sums_with_sentinel(&self) -> &[S] {
        &self.sums
    }

    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    /// Writes how many copies of each term the subset at `position` takes.
    pub fn decode(&self, position: u32, copies: &mut [u32]) {
        let mut pick = self.picks[position as usize];
        for (taken, term) in copies.iter_mut().zip(&self.terms) {
            (*taken, pick) = if term.count == 1 {
                (pick & 1, pick >> 1)
            } else {
                (pick % (term.count + 1), pick / (term.count + 1))
            };
        }
    }
}

/// Merges a list with a shifted copy of itself, from both ends at once and without branches.
fn merge_with_shifted<S: Sum>(
    old: (&[S], &[u32]),
    (value, digit): (S, u32),
    new: (&mut [S], &mut [u32]),
) {
    let ((sums, picks), (new_sums, new_picks)) = (old, new);
    let len = sums.len();
    let (mut plain, mut shifted) = (0, 0);
    let (mut plain_end, mut shifted_end) = (len, len);
    for k in 0..len {
        let (x, y) = (sums[plain], sums[shifted] + value);
        let take_shifted = y < x;
        new_sums[k] = x.min(y);
        new_picks[k] =
            std::hint::select_unpredictable(take_shifted, picks[shifted] + digit, picks[plain]);
        plain += usize::from(!take_shifted);
        shifted += usize::from(take_shifted);

        let (x, y) = (sums[plain_end - 1], sums[shifted_end - 1] + value);
        let take_shifted = y >= x;
        new_sums[2 * len - 1 - k] = x.max(y);
        new_picks[2 * len - 1 - k] = std::hint::select_unpredictable(
            take_shifted,
            picks[shifted_end - 1] + digit,
            picks[plain_end - 1],
        );
        plain_end -= usize::from(!take_shifted);
        shifted_end -= usize::from(take_shifted);
    }
}
