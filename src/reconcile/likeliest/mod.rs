//! The likeliest explanation: the disjoint matches with the most evidence together.
//!
//! [`pairs`] and [`groups`] propose candidates. The odds of each are a product: how common its kind
//! is ([`priors`]), how seldom chance gives its sum, and what its [`texts`] and its [`lags`] say.
//! [`choice`] picks among them. What is then confident leaves the pools, which makes runs of the
//! rest and chance rarer, so groups are proposed in several [`rounds`]. The simplest explanation
//! of what is left comes last, weighed in the same way. Floats only weigh: every sum is exact.

mod by_entry;
mod candidate;
mod choice;
mod fees;
mod groups;
mod labels;
mod lags;
mod leftovers;
mod pairs;
mod pools;
mod priors;
mod rounds;
mod runs;
mod sequence;
mod subsets;
pub mod texts;
mod value;
mod verdict;
mod words;

#[cfg(test)]
mod tests;

use super::matching::timeline::{EntryId, Timeline};
use super::matching::{PAIR, in_parallel};
use super::report::{Gap, JudgedMatch};
use crate::model::instance::Instance;
use crate::model::limits::Flow;
use crate::model::side::Side;
use crate::solver::context::{Context, Phase};
use candidate::Candidate;
use choice::{Choice, Chosen};
use lags::Lags;
use pairs::Pairs;
use priors::{Observation, Priors};
use texts::Texts;

/// The anchors of one item of parallel work.
const PAIR_ANCHORS: usize = 256;
/// What explaining one more entry may add to a group's weight, at most.
const MOST_WEIGHT_PER_PART: f32 = 1.0;

/// What is known so far.
struct Explanation<'a> {
    timeline: &'a Timeline,
    texts: &'a Texts<'a>,
    context: &'a Context<'a>,
    /// The pairs come first.
    candidates: Vec<Candidate>,
    chosen: Vec<Chosen>,
    /// For each entry, whether it is in a confident match.
    is_settled: Vec<bool>,
    /// For each side, the entries that the last choice is expected to leave without a true match.
    unexplained: [f64; 2],
    pair_lags: Lags,
    group_lags: Lags,
}

/// The matches, and what the search did not cover. It also fits the `texts` to the files.
pub fn explain(
    timeline: &Timeline,
    texts: &mut Texts,
    instance: &Instance,
    max_size: Option<usize>,
    context: &Context,
) -> (Vec<JudgedMatch>, Vec<Gap>) {
    let of_a: Vec<EntryId> = timeline.ids_of(Side::A).collect();
    let pairs = context.timed(Phase::Tables, || Pairs::new(timeline, context));
    let sure = pairs.sure(&of_a);
    texts.learn(&sure);
    let expected_lags = Lags::expected(timeline.reach());
    let pair_lags = expected_lags.learn(sure.iter().map(|pair| lags::lag_of(timeline, pair)));
    let mut explanation = Explanation {
        timeline,
        texts,
        context,
        candidates: Vec::new(),
        chosen: Vec::new(),
        is_settled: vec![false; timeline.entries.len()],
        unexplained: [0.0; 2],
        group_lags: pair_lags.blend(&expected_lags),
        pair_lags,
    };

    let most_parts = max_size.map_or(usize::MAX, |size| size - 1);
    let searched = explanation.add_pairs(&pairs, &of_a).and_then(|()| {
        if most_parts >= PAIR { explanation.add_groups(most_parts) } else { Ok(()) }
    });
    let (unlisted, mut gaps) = explanation.add_leftovers(&pairs, max_size);
    if searched.is_err() && !gaps.iter().any(|gap| matches!(gap, Gap::Stopped { .. })) {
        gaps.push(Gap::Stopped { size: PAIR + 1 });
    }
    (explanation.verdicts(&unlisted, instance), gaps)
}

impl Explanation<'_> {
    fn add_pairs(&mut self, pairs: &Pairs, of_a: &[EntryId]) -> Flow {
        let batches: Vec<&[EntryId]> = of_a.chunks(PAIR_ANCHORS).collect();
        let found = in_parallel(self.context, &batches, |batch, ticker| {
            let mut found = Vec::with_capacity(batch.len());
            for &a in *batch {
                pairs.propose(a, self.texts, &self.pair_lags, &mut found, ticker)?;
            }
            Ok(found)
        })?;
        self.candidates.extend(found.into_iter().flatten());
        self.choose();
        Ok(())
    }

    /// Weighs all candidates afresh, and chooses among them.
    fn choose(&mut self) {
        self.context.timed(Phase::Sweep, || self.weigh());
        let mut choice = Choice::new(&self.candidates, self.timeline.entries.len());
        self.context.timed(Phase::Sweep, || choice.maximise());
        self.chosen = choice.judge(self.context);
        let mut is_settled = vec![false; self.timeline.entries.len()];
        for &id in self.confident().flat_map(|candidate| &candidate.ids) {
            is_settled[id as usize] = true;
        }
        self.is_settled = is_settled;
        self.unexplained = self.count_unexplained();
    }

    fn ratio(&self, candidate: &Candidate) -> f32 {
        let lags = if candidate.is_pair() { &self.pair_lags } else { &self.group_lags };
        candidate.ratio * lags.ratio(candidate.lag)
    }

    fn weigh(&mut self) {
        let ratios: Vec<f32> = self.candidates.iter().map(|found| self.ratio(found)).collect();
        let seen = self.candidates.iter().zip(&ratios);
        let observations = seen.map(|(candidate, &ratio)| Observation::new(candidate, ratio));
        let priors = Priors::fit(observations.collect(), self.timeline.rows, self.unexplained);

        for (candidate, ratio) in self.candidates.iter_mut().zip(ratios) {
            let log_odds = (priors.of(candidate) * ratio).ln();
            // Where few entries stay unmatched, each one that is explained counts for more. The
            // parts of a group often stay unmatched together, so that does not make it surer.
            let per_part = -priors.unmatched_shares[candidate.side.other()].ln();
            if candidate.is_pair() {
                candidate.log_odds = log_odds + per_part;
                candidate.weight = candidate.log_odds;
            } else {
                let parts = (candidate.ids.len() - 1) as f32;
                let for_parts = parts * per_part.min(MOST_WEIGHT_PER_PART);
                candidate.log_odds = log_odds;
                candidate.weight = log_odds + for_parts.min(log_odds.max(0.0));
            }
        }
    }

    fn count_unexplained(&self) -> [f64; 2] {
        let mut counts = self.timeline.rows.map(|rows| rows as f64);
        for chosen in &self.chosen {
            let candidate = self.candidate(chosen);
            let explained = f64::from(verdict::chance_of_any_match(candidate, chosen));
            counts[candidate.side] -= explained;
            counts[candidate.side.other()] -= explained * (candidate.ids.len() - 1) as f64;
        }
        counts
    }

    fn unsettled_counts(&self) -> [usize; 2] {
        let mut counts = [0; 2];
        for (entry, &is_settled) in self.timeline.entries.iter().zip(&self.is_settled) {
            counts[entry.side] += usize::from(!is_settled);
        }
        counts
    }

    fn candidate(&self, chosen: &Chosen) -> &Candidate {
        &self.candidates[chosen.id as usize]
    }

    fn confident(&self) -> impl Iterator<Item = &Candidate> {
        let is_confident = |chosen: &&Chosen| verdict::is_sure(self.candidate(chosen), chosen);
        self.chosen.iter().filter(is_confident).map(|chosen| self.candidate(chosen))
    }
}
