//! Joins the solutions of shards, and claims only what they prove together.

use std::collections::BTreeSet;
use std::time::Duration;

use super::best_known::BestKnown;
use super::options::Solver;
use super::outcome::Outcome;
use super::packing::pack_subsets;
use super::problem::Problem;
use crate::model::error::Error;
use crate::model::instance::Instance;
use crate::model::limits::Ticker;
use crate::model::score::Score;
use crate::model::shard::{Progress, Shard};
use crate::model::solution::{Match, Solution, Status};

/// One solve of a shard. Its matches, and those that it has listed, are verified.
pub struct Piece {
    pub shard: Shard,
    pub solution: Solution,
    pub progress: Progress,
}

impl Piece {
    fn is_finished(&self) -> bool {
        self.solution.status != Status::Limit
    }

    /// How it has divided the exhaustive search and the exact one, if it has.
    fn plans(&self) -> [Option<&String>; 2] {
        [self.progress.place.as_ref().map(|place| &place.plan), self.progress.bound_plan.as_ref()]
    }
}

/// What keeps shards from being a whole, by their numbers.
#[derive(Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Gaps {
    pub missing: Vec<usize>,
    pub doubled: Vec<usize>,
    pub cut_short: Vec<usize>,
    /// These have divided a search in another way than most.
    pub of_another_plan: Vec<usize>,
}

impl Gaps {
    /// Leaves one of the `pieces` for each shard, in their order: if it can, a finished one of the
    /// usual plans.
    fn sort_out(pieces: &mut Vec<Piece>) -> Self {
        let usual = [0, 1].map(|kind| {
            let mut plans: Vec<_> = pieces.iter().filter_map(|piece| piece.plans()[kind]).collect();
            plans.sort_unstable();
            plans.chunk_by(PartialEq::eq).max_by_key(|same| same.len()).map(|same| same[0].clone())
        });
        let is_odd = |piece: &Piece| {
            (0..2).any(|kind| {
                piece.plans()[kind].is_some_and(|own| Some(own) != usual[kind].as_ref())
            })
        };
        pieces.sort_by_key(|piece| (piece.shard.index, is_odd(piece), !piece.is_finished()));
        let repeats = pieces.chunk_by(|x, y| x.shard == y.shard).filter(|same| same.len() > 1);
        let doubled = repeats.map(|same| same[0].shard.index).collect();
        pieces.dedup_by_key(|piece| piece.shard);
        let numbers = |holds: &dyn Fn(&Piece) -> bool| -> Vec<usize> {
            pieces.iter().filter(|piece| holds(piece)).map(|piece| piece.shard.index).collect()
        };
        let present = BTreeSet::from_iter(numbers(&|_| true));
        Self {
            missing: (1..=pieces[0].shard.of).filter(|index| !present.contains(index)).collect(),
            doubled,
            cut_short: numbers(&|piece| !piece.is_finished()),
            of_another_plan: numbers(&is_odd),
        }
    }
}

/// The `pieces` are of one `instance`, `solver` and number of shards, and there is at least one.
pub fn merge(
    instance: &Instance,
    solver: Solver,
    wants_first: bool,
    mut pieces: Vec<Piece>,
) -> Result<(Solution, Gaps), Error> {
    let times = pieces.iter().map(|piece| piece.solution.elapsed);
    let elapsed = times.fold(Duration::ZERO, Duration::saturating_add);
    let mut best = best_of(pieces.iter()).unwrap_or_default();
    let gaps = Gaps::sort_out(&mut pieces);
    let parts_fit = gaps.missing.is_empty() && gaps.of_another_plan.is_empty();
    let are_all_finished = gaps.missing.is_empty() && gaps.cut_short.is_empty();
    let is_searched = |piece: &Piece| piece.progress.place.iter().any(|place| place.is_complete);
    let are_all_searched = parts_fit && are_all_finished && pieces.iter().all(is_searched);

    // Each solution is in some shard's part, and a bound on all solutions holds for that part too.
    let of_parts: Option<Vec<Score>> = pieces.iter().map(|piece| piece.progress.bound).collect();
    let mut bounds = Vec::from_iter(of_parts.filter(|_| parts_fit).into_iter().flatten().max());
    let of_all = pieces.iter().filter(|own| are_all_finished && own.progress.bound_plan.is_none());
    bounds.extend(of_all.filter_map(|piece| piece.progress.bound));

    let score_of = |matches: &[Match]| Match::weighted_score(matches, instance);
    let mut is_maximal = false;
    if solver == Solver::Auto && are_all_searched {
        let (packed, bound) = pack_listed(instance, &pieces);
        best = std::cmp::max_by_key(packed, best, |matches| score_of(matches));
        bounds.extend(bound);
    } else if solver != Solver::Auto && are_all_finished {
        // Shards of one plan have searched what the same matches leave.
        let maximal = pieces.iter().filter(|piece| are_all_searched || piece.progress.is_maximal);
        if let Some(matches) = best_of(maximal) {
            best = matches;
            is_maximal = true;
        }
    }
    let upper_bound = bounds.into_iter().min();
    let is_optimal = upper_bound == Some(score_of(&best));
    let status = match wants_first {
        true if !best.is_empty() => Status::Found,
        false if is_optimal => Status::Optimal,
        _ if is_optimal || is_maximal => Status::Maximal,
        _ => Status::Limit,
    };
    Ok((Outcome { matches: best, status, upper_bound }.verified(instance, solver, elapsed)?, gaps))
}

/// The matches of the best of the `pieces`, whatever their order.
fn best_of<'p>(pieces: impl Iterator<Item = &'p Piece>) -> Option<Vec<Match>> {
    let best = pieces.max_by_key(|piece| (piece.solution.score, &piece.solution.matches))?;
    Some(best.solution.matches.clone())
}

/// The best packing of what the `pieces` have listed, which are all matches of the `instance`, and
/// a bound if the packing has come to its end.
fn pack_listed(instance: &Instance, pieces: &[Piece]) -> (Vec<Match>, Option<Score>) {
    let problem = Problem::new(instance);
    let elements = problem.elements.matchable();
    let listed = pieces.iter().flat_map(|piece| &piece.progress.listed);
    let mut subsets = problem.subsets_of(listed, &elements);
    let mut best = BestKnown::new(0, usize::MAX, elements.scoring);
    let _never_halts = pack_subsets(&elements, &mut subsets, &mut best, &mut Ticker::unlimited());
    let bound = (!best.is_open()).then(|| elements.scoring.score(best.bound, instance));
    (problem.matches(&best.groups), bound)
}
