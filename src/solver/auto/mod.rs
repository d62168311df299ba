//! The anytime solver: a portfolio of methods that raise the score and lower the bound until the
//! two meet.
//!
//! Start at `portfolio`, the main loop, and `method`, the interface. docs/solvers.md describes each
//! method and says why each bound holds, and docs/development.md has a map and a glossary.

mod anneal;
mod board;
mod candidates;
mod catalog;
mod chains;
mod construction;
mod counting;
mod covering;
mod dp;
mod entrant;
mod exact;
mod incumbent;
mod lattice;
mod listing;
mod lone_matches;
mod long_cuts;
mod method;
mod neighbourhood;
mod portfolio;
mod proof;
mod refutation;
mod relaxation;
mod search;
mod shares;
mod short_cuts;
mod shortest_first;
mod sweep;
mod unmatched;

#[cfg(test)]
mod tests;

use super::context::Context;
use super::options::METHODS;
use super::outcome::Outcome;
use super::problem::Problem;
use board::Board;
use entrant::entrant;
use neighbourhood::Neighbourhoods;
use portfolio::Named;

/// Each of [`METHODS`] that is not switched off.
fn methods<'a>(board: &Board<'a>) -> Vec<Named<'a>> {
    let all: [_; METHODS.len()] = [
        entrant(search::Exhaustive::new(board)),
        entrant(exact::Exact::new(board)),
        entrant(refutation::Refutation(board.elements)),
        entrant(construction::Construction),
        entrant(unmatched::LeastUnmatched::default()),
        entrant(listing::Listing::default()),
        entrant(lone_matches::LoneMatches),
        entrant(lattice::Lattice::default()),
        entrant(dp::Dp::default()),
        entrant(relaxation::BranchAndBound::default()),
        entrant(anneal::Annealing::default()),
        entrant(Neighbourhoods::<chains::Chains>::default()),
        entrant(Neighbourhoods::<shortest_first::ShortestFirst>::default()),
        entrant(short_cuts::ShortCuts::default()),
        entrant(Neighbourhoods::<long_cuts::LongCuts>::default()),
        entrant(relaxation::Generation::default()),
        entrant(covering::Covering::default()),
    ];
    let is_on = |(name, _): &Named| !board.context.options.without.iter().any(|off| off == name);
    METHODS.into_iter().zip(all).filter(is_on).collect()
}

pub fn solve(problem: &Problem, context: &Context) -> Outcome {
    let elements = problem.elements.matchable();
    let mut board = Board::new(problem, &elements, context);
    board.bound_plan = exact::plan_of_shards(&board);
    board.resume();
    log::info!("counting: {} elements can be matched, bound {}", board.len, board.standing()[1]);
    // Whenever a limit halts the methods, the board has a valid solution and a valid bound.
    if board.is_open()
        && let Err(cause) = portfolio::run(methods(&board), &mut board)
    {
        log::info!("stopped: {cause}");
    }
    board.outcome()
}
