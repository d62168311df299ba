//! What the methods share: the elements, the best solution and bound, and what is known so far.

use std::sync::Arc;

use super::catalog::Catalog;
use super::counting::CountBounds;
use super::incumbent::Incumbent;
use crate::kernel::position::Position;
use crate::kernel::sum::{log_expected_matches, log_subsets};
use crate::model::score::Score;
use crate::model::solution::{Match, Status};
use crate::solver::context::{Context, Resources};
use crate::solver::elements::Elements;
use crate::solver::outcome::Outcome;
use crate::solver::problem::Problem;
use crate::solver::wide;

/// The working memory of one step is this fraction of the limit, within these bounds. More would
/// only leave the cache.
const STEPS_IN_MEMORY: usize = 16;
const WORKING_MEMORY: [usize; 2] = [256 << 10, 8 << 20];

pub struct Board<'a> {
    pub problem: &'a Problem<'a>,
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
    /// No solution scores higher. With a plan, none in this shard's part of the exact search does.
    pub bound: usize,
    pub bound_plan: Option<String>,
    /// The matches of the exhaustive pass so far, and whether a shard is through its part of that.
    pub listed: Vec<Vec<Position>>,
    pub is_part_searched: bool,
    pub counts: CountBounds,
    /// Once it has enough matches, or will not have more for a while.
    pub catalog: Option<Arc<Catalog>>,
    /// The smallest unmatched sets that were found, each ascending.
    pub unmatched_sets: Vec<Vec<Position>>,
}

impl<'a> Board<'a> {
    pub fn new(problem: &'a Problem, elements: &'a Elements, context: &'a Context<'a>) -> Self {
        let [least, most] = WORKING_MEMORY;
        let memory = (context.limits.memory / STEPS_IN_MEMORY).clamp(least, most);
        let log_matches = log_expected_matches(&elements.terms, elements.epsilon);
        let counts = CountBounds::new(elements);
        Self {
            problem,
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
            bound_plan: None,
            listed: Vec::new(),
            is_part_searched: false,
            counts,
            catalog: None,
            unmatched_sets: Vec::new(),
        }
    }

    /// Takes up what an earlier solve of the same shard has found.
    pub fn resume(&mut self) {
        let Self { problem, elements, context, .. } = *self;
        let Some((matches, earlier)) = context.part.earlier() else { return };
        self.incumbent.offer(problem.groups_of(matches.iter().map(|own| [&own.a[..], &own.b])));
        self.listed = problem.subsets_of(&earlier.listed, elements);
        if let Some(bound) = earlier.bound.filter(|_| earlier.bound_plan == self.bound_plan) {
            self.tighten(elements.scoring.points(bound, problem.instance));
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
        // A shard's solution may be of another part.
        let bound = self.bound.max(if self.bound_plan.is_some() { self.score() } else { 0 });
        [self.score(), bound]
            .map(|points| self.elements.scoring.score(points, self.problem.instance))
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
        let is_answered = self.is_part_searched || (self.wants_first() && self.score() > 0);
        self.score() < self.bound && !is_answered
    }

    /// What the run would answer now. A shard records what else it has shown.
    pub fn outcome(&self) -> Outcome {
        let status = match (self.wants_first(), self.score()) {
            (true, 1..) => Status::Found,
            (true, 0) if self.bound == 0 => Status::Maximal,
            (false, score) if score >= self.bound => Status::Optimal,
            _ => Status::Limit,
        };
        self.context.part.record(|progress| {
            let groups = self.listed.iter().map(|subset| self.elements.group_at(subset));
            let matches = groups.flat_map(|group| self.problem.matches([&group]));
            progress.listed = matches.map(|Match { a, b }| [a, b]).collect();
            progress.bound_plan.clone_from(&self.bound_plan);
        });
        let wanted = if self.wants_first() { 1 } else { usize::MAX };
        let matches = self.problem.matches(self.incumbent.matches().take(wanted));
        Outcome { matches, status, upper_bound: Some(self.standing()[1]) }
    }
}
