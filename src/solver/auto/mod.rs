//! The anytime solver: a quick solution and a bound, both improved until they meet.
//!
//! Which methods run follows from the pool's size and from how many short matches it holds.
//! docs/solvers.md explains each, and why its bound holds.

mod anneal;
mod bound;
mod catalog;
mod construct;
mod core_fill;
mod exact;
mod lane;
mod leftover;
mod neighbourhood;
mod proof;
mod relaxation;
mod rounds;
mod standing;

#[cfg(test)]
mod tests;

use super::context::{Context, Counter, Phase};
use super::pool::Pool;
use super::problem::Problem;
use super::{Outcome, search};
use crate::kernel::sum::log_subsets;
use crate::model::limits::Flow;
use crate::model::random::Random;
use crate::model::solution::Status;
use bound::Counts;
use catalog::Catalog;
use construct::Builder;
use exact::Exact;
use exact::masks::Masks;
use lane::Means;
use leftover::Leftovers;
use proof::Proof;
use standing::Standing;

/// What one lane may allocate: enough for small instances under any limit, and never more than helps.
const LANE_MEMORY: (usize, usize) = (256 << 10, 64 << 20);
/// Up to this many subsets, as a power of two, the exact search goes first: it usually ends the run.
const LOG_SMALL: f64 = 44.0;
const SMALL_STEPS: u64 = 3_000_000;
const BUILD_STEPS: u64 = 300_000;
const LAST_BUILD_STEPS: u64 = 20_000_000;
const FIRST_CATALOG: usize = 4000;
const LEFTOVER_STEPS: u64 = 2_000_000;

/// One run's state.
struct Auto<'a> {
    pool: &'a Pool,
    context: &'a Context<'a>,
    means: Means,
    counts: Counts,
    standing: Standing,
    catalog: Catalog,
    /// The smallest unmatched sets that were found, as positions.
    leftovers: Vec<Vec<u32>>,
}

pub fn solve(problem: &Problem, context: &Context) -> Outcome {
    let pool = &problem.pool.matchable();
    let counts = Counts::new(pool);
    let standing = Standing::new(0, counts.bound(pool));
    if context.options.first {
        let outcome = search::solve(problem, context);
        let bound = if outcome.status == Status::Maximal { 0 } else { standing.bound };
        return Outcome { upper_bound: Some(bound as u64), ..outcome };
    }
    let means = Means {
        memory: (context.limits.memory / 8).clamp(LANE_MEMORY.0, LANE_MEMORY.1),
        simd: context.options.simd,
    };
    let mut auto = Auto {
        pool,
        context,
        means,
        counts,
        standing,
        catalog: Catalog::new(),
        leftovers: Vec::new(),
    };
    // A limit leaves the standing valid, and the gap says how the run ended.
    let _: Flow = auto.run();
    let Standing { groups, bound, .. } = &auto.standing;
    Outcome {
        matches: problem.assign(groups, |_, _| true),
        status: if auto.standing.gap() == 0 { Status::Optimal } else { Status::Limit },
        upper_bound: Some(*bound as u64),
    }
}

impl Auto<'_> {
    fn run(&mut self) -> Flow {
        for stage in [Self::settle_small, Self::build, Self::bound, Self::run_rounds] {
            if self.standing.gap() > 0 {
                stage(self)?;
                report(&self.standing, self.context);
            }
        }
        Ok(())
    }

    fn settle_small(&mut self) -> Flow {
        let Self { pool, context, means, counts, ref mut standing, .. } = *self;
        let Some(masks) = Masks::new(pool).filter(|_| log_subsets(&pool.terms) <= LOG_SMALL) else {
            return Ok(());
        };
        if exact::sparse::is_sparse(pool) {
            exact::sparse::solve_in_parallel(pool, &masks, 8 * SMALL_STEPS, standing, context)?;
        }
        context.serial(Phase::Exact, |ticker| {
            if standing.gap() > 0
                && let Some(exact) = Exact::new(pool, counts, means, 1, ticker)?
            {
                let mut proof = Proof::new(&exact);
                proof.descend(standing, SMALL_STEPS, ticker)?;
                context.count(Counter::Nodes, proof.visits);
            }
            Ok(())
        })
    }

    fn build(&mut self) -> Flow {
        let mut builder =
            Builder { steps: BUILD_STEPS, means: self.means, random: &mut Random::new(0) };
        loop {
            self.context.serial(Phase::Construct, |ticker| {
                builder.build(self.pool, &mut self.standing, ticker)
            })?;
            builder.steps *= 6;
            // With very wide amounts even one match takes long, and comes before any bound.
            if self.standing.score > 0
                || builder.steps > LAST_BUILD_STEPS
                || exact::sparse::is_sparse(self.pool)
            {
                return Ok(());
            }
        }
    }

    fn bound(&mut self) -> Flow {
        let Self {
            pool, context, means, ref mut counts, ref mut standing, ref mut catalog, ..
        } = *self;
        context.serial(Phase::Short, |ticker| {
            catalog.grow(pool, FIRST_CATALOG..=FIRST_CATALOG, BUILD_STEPS, means, ticker)
        })?;
        counts.tighten(pool, catalog);
        standing.tighten(counts.bound(pool));
        if standing.gap() == 0 {
            return Ok(());
        }
        let mut leftovers = Leftovers::new(pool, counts.most_matches, means);
        context.serial(Phase::Construct, |ticker| {
            leftovers.find(LEFTOVER_STEPS, &mut Random::new(0), ticker)
        })?;
        counts.least_unmatched = counts.least_unmatched.max(leftovers.least);
        counts.tighten(pool, catalog);
        standing.tighten(counts.bound(pool));
        self.leftovers = leftovers.sets;
        Ok(())
    }
}

fn report(standing: &Standing, context: &Context) {
    if let Some(observer) = &context.options.observer {
        observer(standing.score as u64, standing.bound as u64);
    }
}
