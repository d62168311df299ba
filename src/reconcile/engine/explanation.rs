//! The candidates so far, with their weights and the choice among them.

use super::candidate::Candidate;
use super::choice::{CandidateId, Choice, Chosen};
use super::evidence::Model;
use super::evidence::priors::Priors;
use super::parallel::change_quickly;
use crate::reconcile::evidence::{Obstacle, Shape};
use crate::solver::context::{Context, Phase};

/// A match is confident if the odds against it are at most these: 1 to 19.
pub const MOST_DOUBT: f32 = 1.0 / 19.0;
/// A cause of doubt is worth naming if it is half of that.
pub const NOTABLE_DOUBT: f32 = MOST_DOUBT / 2.0;
/// What explaining one more entry may add to a group's weight, at most.
const MOST_WEIGHT_PER_PART: f32 = 1.0;

pub struct Explanation<'a> {
    pub model: &'a Model<'a>,
    pub context: &'a Context<'a>,
    /// The pairs come first.
    pub candidates: Vec<Candidate>,
    pub chosen: Vec<Chosen>,
    /// For each entry, whether it is in a confident match, or surely cancelled.
    pub is_settled: Vec<bool>,
    /// For each side, the entries that the last choice is expected to leave without a true match.
    unexplained: [f64; 2],
    priors: Priors,
}

/// The odds against a chosen candidate, by their cause.
pub struct Doubt {
    pub chance: f32,
    pub suspicion: f32,
    pub rivalry: f32,
}

impl Doubt {
    pub fn total(&self) -> f32 {
        self.chance + self.suspicion + self.rivalry
    }
}

impl<'a> Explanation<'a> {
    /// Nothing is chosen yet.
    pub fn new(model: &'a Model, pairs: Vec<Candidate>, context: &'a Context) -> Self {
        Self {
            model,
            context,
            candidates: pairs,
            chosen: Vec::new(),
            is_settled: vec![false; model.timeline.entries.len()],
            unexplained: [0.0; 2],
            priors: Priors::EXPECTED,
        }
    }

    /// Weighs all candidates afresh beside the `new` ones, which are no pairs, and chooses again.
    pub fn choose_with(&mut self, new: Vec<Candidate>) {
        let mut others =
            self.candidates.split_off(self.candidates.partition_point(Candidate::is_pair));
        others.extend(new);
        // The same entries may be found in several ways, of which the likeliest counts.
        let odds = |own: &Candidate| Priors::EXPECTED.odds(own);
        others.sort_by(|x, y| x.ids.cmp(&y.ids).then_with(|| odds(y).total_cmp(&odds(x))));
        others.dedup_by(|x, y| x.ids == y.ids);
        self.candidates.append(&mut others);
        self.chosen = self.choose(&vec![true; self.is_settled.len()], |choice| choice.maximise());

        self.is_settled.fill(false);
        self.unexplained = self.model.timeline.rows.map(|rows| rows as f64);
        for chosen in &self.chosen {
            let doubt = self.doubt(chosen);
            let candidate = &self.candidates[chosen.id as usize];
            if doubt.total() <= MOST_DOUBT && !matches!(candidate.shape, Shape::Near(_)) {
                candidate.ids.iter().for_each(|&id| self.is_settled[id as usize] = true);
            }
            // Either it or a rival is true.
            let explained = f64::from((1.0 + doubt.rivalry) / (1.0 + doubt.total()));
            for (count, rows) in self.unexplained.iter_mut().zip(candidate.rows) {
                *count -= explained * f64::from(rows);
            }
        }
    }

    /// Weighs all candidates afresh, and judges those that are picked among the open entries.
    pub fn choose(&mut self, is_open: &[bool], pick: impl FnOnce(&mut Choice)) -> Vec<Chosen> {
        let Self { model: Model { timeline, .. }, context, .. } = *self;
        let mut candidates = std::mem::take(&mut self.candidates);
        let choice = self.context.timed(Phase::Sweep, || {
            self.priors = Priors::fit(&candidates, timeline.rows, self.unexplained);
            change_quickly(context, &mut candidates, |candidate| self.weigh(candidate));
            let mut choice = Choice::new(&candidates, is_open);
            pick(&mut choice);
            choice
        });
        let chosen = choice.judge(self.context);
        self.candidates = candidates;
        chosen
    }

    /// By the priors as they were last fitted.
    pub fn weigh(&self, candidate: &mut Candidate) {
        let mut log_odds = self.priors.odds(candidate).ln();
        // Where few entries stay unmatched, each one that is explained counts for more. The parts
        // of a group often stay unmatched together, so that does not make it surer.
        let Candidate { side, shape, .. } = *candidate;
        let of_parts = if shape == Shape::Cancelling { side } else { side.other() };
        let per_part = -self.priors.unmatched_shares[of_parts].ln();
        let mut for_parts = 0.0;
        match shape {
            Shape::Pair | Shape::Cancelling | Shape::Near(Obstacle::Days) => log_odds += per_part,
            // Any two amounts would do for these, so they are hints that outweigh nothing.
            Shape::Near(Obstacle::Part | Obstacle::Excess) => log_odds = log_odds.min(0.0),
            Shape::Near(_) => {}
            _ => for_parts = (candidate.ids.len() - 1) as f32 * per_part.min(MOST_WEIGHT_PER_PART),
        }
        candidate.log_odds = log_odds;
        if candidate.suspicion > 0.0 {
            log_odds = -((-log_odds).exp() + candidate.suspicion).ln();
        }
        candidate.weight = log_odds + for_parts.min(log_odds.max(0.0));
    }

    pub fn candidate(&self, id: CandidateId) -> &Candidate {
        &self.candidates[id as usize]
    }

    pub fn doubt(&self, chosen: &Chosen) -> Doubt {
        let Candidate { log_odds, suspicion, unlisted_rivalry, .. } = *self.candidate(chosen.id);
        let rivalry = chosen.rivalry.max(unlisted_rivalry);
        Doubt { chance: (-log_odds).exp(), suspicion, rivalry }
    }
}
