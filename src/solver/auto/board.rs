//! What the methods share: the elements, the best solution and bound, and what is known so far.

use std::sync::Arc;

use super::catalog::Catalog;
use super::counting::CountBounds;
use super::incumbent::Incumbent;
use crate::kernel::position::Position;
use crate::kernel::sum::{log_expected_matches, log_subsets};
use crate::model::instance::Instance;
use crate::model::score::Score;
use crate::solver::context::{Context, Resources};
use crate::solver::elements::Elements;
use crate::solver::wide;

/// The working memory of one step is this fraction of the limit, within these bounds. More would
/// only leave the cache.
const STEPS_IN_MEMORY: usize = 16;
const WORKING_MEMORY: [usize; 2] = [256 << 10, 8 << 20];

pub struct Board<'a> {
    instance: &'a Instance,
    pub elements: &'a Elements,
    /// The number of elements.
    pub len: usize,
    /// Whether the amounts suit lattice reduction and trees of lists, and roughly what the one
    /// takes to find a match.
    pub is_wide: bool,
    pub lattice_steps: f64,
    /// One subset in 2 to this power is expected to be a match.
    pub rarity: f64,
    pub log_matches: f64,
    pub context: &'a Context<'a>,
    /// What one step of a search may use while it runs.
    pub resources: Resources,
    /// The steps of all methods so far.
    pub steps: u64,
    pub incumbent: Incumbent<'a>,
    /// No solution scores higher.
    pub bound: usize,
    pub counts: CountBounds,
    /// Once it has enough matches, or will not have more for a while.
    pub catalog: Option<Arc<Catalog>>,
    /// The smallest unmatched sets that were found, each ascending.
    pub unmatched_sets: Vec<Vec<Position>>,
}

impl<'a> Board<'a> {
    pub fn new(instance: &'a Instance, elements: &'a Elements, context: &'a Context<'a>) -> Self {
        let [least, most] = WORKING_MEMORY;
        let memory = (context.limits.memory / STEPS_IN_MEMORY).clamp(least, most);
        let log_matches = log_expected_matches(&elements.terms, elements.epsilon);
        let counts = CountBounds::new(elements);
        Self {
            instance,
            elements,
            len: elements.len(),
            is_wide: wide::suits(elements),
            lattice_steps: wide::lattice_steps(elements),
            rarity: log_subsets(&elements.terms) - log_matches,
            log_matches,
            context,
            resources: Resources { memory, simd: context.options.simd },
            steps: 0,
            incumbent: Incumbent::new(elements),
            bound: counts.bound,
            counts,
            catalog: None,
            unmatched_sets: Vec::new(),
        }
    }

    /// The most that a large table of one search may take.
    pub fn table_memory(&self) -> usize {
        self.resources.memory.max(2 * (self.context.limits.memory / STEPS_IN_MEMORY))
    }

    pub fn score(&self) -> usize {
        self.incumbent.score
    }

    /// The points that may still be gained.
    pub fn gap(&self) -> usize {
        self.bound.saturating_sub(self.score())
    }

    /// The gap in elements or in matches, whichever are worth more.
    pub fn gap_in_steps(&self) -> f64 {
        (self.gap() as f64 / self.elements.scoring.largest_step() as f64).max(1.0)
    }

    /// The score and the bound, as users see them.
    pub fn standing(&self) -> [Score; 2] {
        [self.score(), self.bound].map(|points| self.elements.scoring.score(points, self.instance))
    }

    /// Whether one match is all that is wanted.
    pub fn wants_first(&self) -> bool {
        self.context.options.first
    }

    /// Keeps the proven `bound` if it is lower.
    pub fn tighten(&mut self, bound: usize) {
        self.bound = self.bound.min(self.elements.scoring.at_most(bound));
    }

    /// Adds what another count has proved.
    pub fn learn(&mut self, counts: CountBounds) {
        self.counts = self.counts.and(counts);
        self.counts = self.counts.tightened(self.elements, &[]);
        self.tighten(self.counts.bound);
    }

    /// Whether the run has something left to find.
    pub fn is_open(&self) -> bool {
        self.score() < self.bound && !(self.wants_first() && self.score() > 0)
    }
}
