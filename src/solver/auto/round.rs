//! What the rules of the methods decide by, and the numbers of runners that they choose among.

use super::best_known::BestKnown;
use super::survey::Survey;
use super::tuning::rounds;

/// The state of the run at the start of a round.
pub struct Round<'a> {
    /// From 0.
    pub number: usize,
    pub survey: &'a Survey<'a>,
    pub score: usize,
    pub gap: usize,
}

impl<'a> Round<'a> {
    pub fn new(number: usize, survey: &'a Survey<'a>, best: &BestKnown) -> Self {
        Self { number, survey, score: best.score, gap: best.gap() }
    }

    /// The runners of a method that is expected to decide the run. Few go deep, and many fill a
    /// large machine, so they grow with the rounds. Threads have no say, so that answers repeat.
    pub fn leading(&self) -> usize {
        let shares = self.survey.context.limits.memory / self.survey.resources.memory;
        let affordable = (shares / rounds::SHARES_PER_LEADER).clamp(1, rounds::MOST_LEADERS);
        (rounds::FIRST_LEADERS + self.number / rounds::ROUNDS_PER_LEADER).min(affordable)
    }

    /// The runners of a method that helps the leading one.
    pub fn supporting(&self) -> usize {
        (self.leading() / 2).max(1)
    }

    /// The runners of a method that is unlikely to decide the run: one, in some rounds only.
    pub fn occasional(&self) -> usize {
        usize::from(self.number.is_multiple_of(rounds::OCCASIONAL_PERIOD))
    }

    /// Whether the gap is too wide for local changes to close.
    pub fn is_gap_wide(&self) -> bool {
        self.gap > self.survey.elements.len() / rounds::ELEMENTS_PER_POINT_OF_NARROW_GAP
    }
}
