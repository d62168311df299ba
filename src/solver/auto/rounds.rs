//! The long haul: which methods get how many lanes in each round.

use super::anneal::{Annealer, Ground};
use super::catalog::Catalog;
use super::construct::Rebuilder;
use super::exact::masks::Masks;
use super::exact::{Exact, sparse};
use super::lane::{Lane, Turn, run_round};
use super::leftover::Leftovers;
use super::neighbourhood::Neighbourhood;
use super::proof::Proof;
use super::relaxation::{Diver, Relaxation};
use super::{Auto, LEFTOVER_STEPS, report};
use crate::kernel::sum::log_subsets;
use crate::model::limits::{Flow, Ticker};
use crate::model::random::Random;
use crate::solver::context::{Counter, Phase};

/// Matches listed for the relaxation, and for annealing, and the steps that listing them may take.
const RELAXED_MATCHES: usize = 12_000;
const ANNEALED_MATCHES: usize = 60_000;
const MATCHES_PER_CLASS: usize = 6;
const CATALOG_STEPS: u64 = 30_000_000;
/// Steps in which a proof may pass easy targets between two rounds.
const DESCENT_STEPS: u64 = 200_000;
/// The main method gets one more lane after this many rounds. Few lanes go deep; many fill a large machine.
const ROUNDS_PER_LANE: usize = 24;
const MAX_WIDTH: usize = 64;
/// Up to this many subsets, as a power of two, a sparse pool's matches are all listed, after this round.
const LOG_LISTABLE: f64 = 66.0;
const LISTING_ROUND: usize = 2;
/// Up to this many elements, the exact search is expected to close any gap.
const PROVABLE: usize = 66;

fn lanes<M>(
    lanes: &mut Vec<Lane<M>>,
    width: usize,
    new: impl Fn(u64) -> M,
) -> impl Iterator<Item = &mut dyn Turn>
where
    Lane<M>: Turn,
{
    let seeds = lanes.len() as u64..width as u64;
    lanes.extend(seeds.map(|seed| Lane::new(new(seed))));
    lanes.iter_mut().take(width).map(|lane| lane as &mut dyn Turn)
}

impl Auto<'_> {
    /// Whether short matches alone can cover most of the pool.
    fn is_dense(&self) -> bool {
        self.catalog.count_up_to(4) >= self.pool.terms.len()
            || 2 * self.pool.len() >= 3 * self.pool.terms.len()
    }

    /// Lists the matches that the main method needs, and says whether that is the relaxation.
    fn list_matches(&mut self) -> Flow<bool> {
        let Self { pool, context, means, .. } = *self;
        let grow = |catalog: &mut Catalog, wanted| {
            context.serial(Phase::Short, |ticker| {
                catalog.grow(pool, wanted, CATALOG_STEPS, means, ticker)
            })
        };
        let enough = MATCHES_PER_CLASS * pool.terms.len();
        grow(&mut self.catalog, enough..=RELAXED_MATCHES)?;
        let relaxes = Relaxation::fits(pool, means) && self.is_dense();
        grow(
            &mut self.catalog,
            if relaxes {
                RELAXED_MATCHES / 20..=RELAXED_MATCHES
            } else {
                enough..=ANNEALED_MATCHES.min(means.memory / pool.len())
            },
        )?;
        Ok(relaxes)
    }

    /// The smallest unmatched sets may need every match to lean one way, so some that balance by themselves are added.
    fn add_balanced_leftovers(&mut self) -> Flow {
        let mut balanced = Leftovers::new(self.pool, self.counts.most_matches.isqrt(), self.means);
        self.context.serial(Phase::Construct, |ticker| {
            balanced.find(LEFTOVER_STEPS, &mut Random::new(1), ticker)
        })?;
        self.leftovers.append(&mut balanced.sets);
        Ok(())
    }

    pub(super) fn run_rounds(&mut self) -> Flow {
        let Self { pool, context, means, .. } = *self;
        let relaxes = self.list_matches()?;
        if !relaxes {
            self.add_balanced_leftovers()?;
        }
        let Self { ref mut counts, ref mut standing, ref catalog, ref mut leftovers, .. } = *self;
        counts.tighten(pool, catalog);
        standing.tighten(counts.bound(pool));
        let relax =
            |ticker: &mut Ticker| Relaxation::new(pool, catalog, *counts, means, standing, ticker);
        let relaxation = relaxes.then(|| context.serial(Phase::Relaxation, relax)).transpose()?;
        let exact =
            context.serial(Phase::Exact, |ticker| Exact::new(pool, *counts, means, 1, ticker))?;
        let ground = (!relaxes)
            .then(|| Ground::new(pool, catalog, std::mem::take(leftovers), means))
            .flatten();

        let (mut exact_proof, mut relaxed_proof) =
            (exact.as_ref().map(Proof::new), relaxation.as_ref().map(Proof::new));
        let (mut divers, mut annealers, mut neighbourhoods, mut rebuilders) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        // Each of up to four methods may have this many lanes, which seldom use half of their memory.
        let widest = (context.limits.memory / means.memory / 2).clamp(1, MAX_WIDTH);
        for round in 0.. {
            context.check_limits(0)?;
            if let Some(proof) = &mut exact_proof {
                context.serial(Phase::Exact, |ticker| {
                    proof.descend(standing, DESCENT_STEPS, ticker)
                })?;
                context.count(Counter::Nodes, std::mem::take(&mut proof.visits));
            }
            if let Some(proof) = &mut relaxed_proof {
                context.serial(Phase::Relaxation, |ticker| {
                    proof.descend(standing, DESCENT_STEPS, ticker)
                })?;
                context.count(Counter::Nodes, std::mem::take(&mut proof.visits));
            }
            if round == LISTING_ROUND
                && standing.gap() > 0
                && let Some(masks) = Masks::new(pool)
                    .filter(|_| log_subsets(&pool.terms) <= LOG_LISTABLE && sparse::is_sparse(pool))
            {
                sparse::solve_in_parallel(pool, &masks, 10 * CATALOG_STEPS, standing, context)?;
            }
            report(standing, context);
            if standing.gap() == 0 {
                break;
            }
            let width = (2 + round / ROUNDS_PER_LANE).min(widest);
            // A method that is unlikely to decide the run gets one lane, in one round of four.
            let half = (width / 2).max(1);
            let minor = usize::from(round % 4 == 0);
            let mut turns = Vec::new();
            let exact_leads = !relaxes && (pool.len() <= PROVABLE || standing.gap() == 1);
            turns.extend(
                exact_proof
                    .iter_mut()
                    .flat_map(|proof| proof.lanes(if exact_leads { width } else { minor })),
            );
            turns.extend(relaxed_proof.iter_mut().flat_map(|proof| proof.lanes(width)));
            if let Some(relaxation) = &relaxation {
                turns.extend(lanes(&mut divers, half, |seed| Diver::new(relaxation, seed)));
            }
            if let Some(ground) = &ground {
                turns.extend(lanes(
                    &mut annealers,
                    if exact_leads { half } else { width },
                    |seed| Annealer::new(ground, seed),
                ));
            }
            let is_far = standing.gap() > pool.len() / 16;
            turns.extend(lanes(&mut rebuilders, if is_far { 2 } else { 0 }, |seed| {
                Rebuilder::new(pool, means, seed)
            }));
            let wandering =
                if standing.score == 0 || (ground.is_some() && !is_far) { minor } else { half };
            turns.extend(lanes(&mut neighbourhoods, wandering, |seed| {
                Neighbourhood::new(pool, means, seed)
            }));
            run_round(turns, standing, context)?;
            context.count(Counter::Rounds, 1);
        }
        Ok(())
    }
}
