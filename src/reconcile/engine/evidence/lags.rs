//! What the days between a match's two sides say about it. The lag is the day of `a` less that of
//! `b`, so its direction counts, and either file may be the bank's.

use crate::model::side::Side;
use crate::reconcile::engine::timeline::{EntryId, Timeline};

/// The greatest lag of each bin, in one direction.
const BIN_ENDS: [i32; 15] = [0, 1, 2, 3, 5, 8, 13, 20, 31, 45, 62, 93, 183, 366, i32::MAX];
const BINS: usize = 2 * BIN_ENDS.len() - 1;
/// The expectation counts as so many matches, and never for less than this share.
const IMAGINED_MATCHES: f64 = 8.0;
const LEAST_EXPECTED_SHARE: f64 = 0.03;
/// A direction with no more than this share of the matches is an exception.
const RARE_SHARE: f64 = 0.05;
/// At each end, one lag in so many is not usual, or else a few. Fewer than the fewest show nothing.
const EXTREME_LAGS_IN: usize = 25;
const EXTREME_LAGS: usize = 3;
const FEWEST_LAGS: usize = 5;

#[derive(Clone)]
pub struct Lags {
    /// The longest lag that the rules and the lists allow.
    reach: i32,
    /// For each bin, its share of the possible lags.
    by_chance: [f64; BINS],
    /// For each bin, its share of true matches.
    in_matches: [f64; BINS],
}

fn bin_of(lag: i32) -> usize {
    let steps = BIN_ENDS.partition_point(|&end| end < lag.abs());
    if lag < 0 { BINS / 2 - steps } else { BINS / 2 + steps }
}

/// The lag of a pair, with `a` first.
pub fn lag_of(timeline: &Timeline, [a, b]: [EntryId; 2]) -> i32 {
    timeline.entry(a).day - timeline.entry(b).day
}

impl Lags {
    /// Before anything is known, a lag is expected less often in proportion to its length.
    pub fn expected(reach: i32) -> Self {
        let mut by_chance = [0.0; BINS];
        let mut in_matches = [0.0; BINS];
        let near = reach.min(BIN_ENDS[BIN_ENDS.len() - 2]);
        for lag in -near..=near {
            by_chance[bin_of(lag)] += 1.0;
            in_matches[bin_of(lag)] += 1.0 / f64::from(1 + lag.abs());
        }
        // The outermost bins may span millennia, so their sums are taken as integrals.
        for bin in [0, BINS - 1] {
            by_chance[bin] = f64::from(reach - near);
            in_matches[bin] = ((f64::from(reach) + 1.5) / (f64::from(near) + 1.5)).ln();
        }
        Self { reach, by_chance: as_shares(by_chance), in_matches: as_shares(in_matches) }
    }

    /// This expectation, updated by the lags of sure matches.
    pub fn learn(&self, sure: impl Iterator<Item = i32>) -> Self {
        let mut counts = [0.0; BINS];
        sure.for_each(|lag| counts[bin_of(lag)] += 1.0);
        let imagined = IMAGINED_MATCHES + LEAST_EXPECTED_SHARE * counts.iter().sum::<f64>();
        let blend = std::array::from_fn(|bin| counts[bin] + imagined * self.in_matches[bin]);
        Self { in_matches: as_shares(blend), ..*self }
    }

    /// The lag of a match: from the last of its earlier side to the first of its later one. Where
    /// one side lies within the other's days, it is to that end of those which is the less usual.
    pub fn of_match(&self, timeline: &Timeline, ids: &[EntryId]) -> i32 {
        let [a, b] = Side::BOTH.map(|side| {
            let entries = ids.iter().map(|&id| timeline.entry(id));
            let days = entries.filter(|entry| entry.side == side).map(|entry| entry.day);
            [days.clone().min().unwrap_or(0), days.max().unwrap_or(0)]
        });
        match [a[0] - b[1], a[1] - b[0]] {
            _ if a[0] < a[1] && b[0] < b[1] => a[1] - b[1],
            [least, _] if least >= 0 => least,
            [_, most] if most <= 0 => most,
            [least, most] => std::cmp::min_by_key(least, most, |&lag| self.ratio(lag).to_bits()),
        }
    }

    /// The side that comes later in nearly all matches, if one does.
    pub fn later_side(&self) -> Option<Side> {
        let earlier = [&self.in_matches[..BINS / 2], &self.in_matches[BINS / 2 + 1..]];
        let [a_earlier, b_earlier] = earlier.map(|shares| shares.iter().sum::<f64>());
        match (a_earlier <= RARE_SHARE, b_earlier <= RARE_SHARE) {
            (true, false) => Some(Side::A),
            (false, true) => Some(Side::B),
            _ => None,
        }
    }

    /// How many times as likely `lag` is in a match as between random rows. Beyond the window,
    /// that falls off from what it is at the edge.
    pub fn ratio(&self, lag: i32) -> f32 {
        let within = lag.clamp(-self.reach, self.reach);
        let fall = f64::from(within.abs() + 1) / f64::from(lag.abs() + 1);
        (self.in_matches[bin_of(within)] / self.by_chance[bin_of(within)] * fall) as f32
    }
}

fn as_shares(counts: [f64; BINS]) -> [f64; BINS] {
    let total: f64 = counts.iter().sum();
    counts.map(|count| count / total)
}

/// The lags of all but the most extreme of these ascending ones, and 0. `None` if they are too few.
pub fn usual(lags: &[i32]) -> Option<[i32; 2]> {
    let extreme = (lags.len() / EXTREME_LAGS_IN).max(EXTREME_LAGS.min(lags.len() * 2 / 5));
    let usual = || [lags[extreme].min(0), lags[lags.len() - 1 - extreme].max(0)];
    (lags.len() >= FEWEST_LAGS).then(usual)
}
