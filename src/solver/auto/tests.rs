//! Each method alone against brute force. In a whole run on a small instance, the first one would hide the others.

use super::bound::Counts;
use super::catalog::Catalog;
use super::construct::Builder;
use super::exact::masks::Masks;
use super::exact::{Exact, sparse};
use super::lane::{Means, Method};
use super::leftover::Leftovers;
use super::proof::Proof;
use super::relaxation::Relaxation;
use super::standing::Standing;
use super::{anneal, neighbourhood};
use crate::kernel::simd::Simd;
use crate::model::limits::{Flow, Halt, Ticker};
use crate::model::random::Random;
use crate::solver::pool::Pool;
use crate::solver::problem::Problem;
use crate::solver::tests::{draw, optimum};

/// Runs `method` on many small instances, checks its solutions and bounds, and returns the share that it solved.
fn share_solved(
    needs_proof: bool,
    method: impl Fn(&Pool, Means, &mut Standing, &mut Ticker) -> Flow,
) -> f64 {
    let (paths, mut solved) = (Simd::available(), 0);
    for seed in 0..500 {
        let instance = draw(seed, 12);
        let (problem, best) =
            (Problem::new(&instance), optimum(&instance.a, &instance.b, instance.epsilon) as usize);
        let (pool, means) = (
            problem.pool.matchable(),
            Means { memory: 1 << 24, simd: paths[seed as usize % paths.len()] },
        );
        let mut standing = Standing::new(0, Counts::new(&pool).bound(&pool));
        if standing.gap() > 0 {
            let _ = method(&pool, means, &mut standing, &mut Ticker::unlimited());
        }
        assert_eq!(
            crate::verify(&instance, &problem.assign(&standing.groups, |_, _| true)),
            Ok(standing.score as u64),
            "seed {seed}"
        );
        assert!(
            standing.bound >= best,
            "seed {seed}: the bound {} is below {best}",
            standing.bound
        );
        solved += usize::from(standing.score == best && (!needs_proof || standing.gap() == 0));
    }
    solved as f64 / 500.0
}

fn catalog(pool: &Pool, most: usize, means: Means) -> Catalog {
    let mut catalog = Catalog::new();
    catalog.grow(pool, most..=most, u64::MAX, means, &mut Ticker::unlimited()).unwrap();
    catalog
}

#[test]
fn the_exact_search_proves_the_optimum() {
    let share = share_solved(true, |pool, means, standing, ticker| {
        let exact = Exact::new(pool, Counts::new(pool), means, 1, ticker)?.unwrap();
        Proof::new(&exact).descend(standing, u64::MAX, ticker)
    });
    assert_eq!(share, 1.0);
}

#[test]
fn packing_all_matches_proves_the_optimum_where_they_are_few() {
    assert!(
        share_solved(true, |pool, means, standing, ticker| sparse::solve(
            pool,
            &Masks::new(pool).unwrap(),
            means,
            standing,
            ticker
        )) > 0.6
    );
}

#[test]
fn the_relaxation_proves_the_optimum_from_any_catalog() {
    for most in [0, 3, 20, 5000] {
        let share = share_solved(true, |pool, means, standing, ticker| {
            let relaxation = Relaxation::new(
                pool,
                &catalog(pool, most, means),
                Counts::new(pool),
                means,
                standing,
                ticker,
            )?;
            Proof::new(&relaxation).descend(standing, u64::MAX, ticker)
        });
        assert_eq!(share, 1.0, "at most {most} matches");
    }
}

#[test]
fn counting_and_construction_often_meet() {
    let share = share_solved(true, |pool, means, standing, ticker| {
        let mut counts = Counts::new(pool);
        counts.tighten(pool, &catalog(pool, 50, means));
        let mut leftovers = Leftovers::new(pool, counts.most_matches, means);
        leftovers.prove(3000, ticker)?;
        counts.least_unmatched = leftovers.least;
        standing.tighten(counts.bound(pool));
        Builder { steps: 10_000, means, random: &mut Random::new(0) }.build(pool, standing, ticker)
    });
    assert!(share > 0.5, "{share}");
}

#[test]
fn local_searches_nearly_always_reach_the_optimum() {
    let wandering = share_solved(false, |pool, means, standing, ticker| {
        let mut search = neighbourhood::Neighbourhood::new(pool, means, 0);
        (0..40).try_for_each(|_| search.step(standing, ticker).map(drop))
    });
    let annealing = share_solved(false, |pool, means, standing, ticker| {
        let (mut leftovers, catalog) = (Leftovers::new(pool, 1, means), catalog(pool, 100, means));
        leftovers.prove(100_000, ticker)?;
        let Some(ground) = anneal::Ground::new(pool, &catalog, leftovers.sets, means) else {
            return Ok(());
        };
        let mut search = anneal::Annealer::new(&ground, 0);
        (0..10).try_for_each(|_| search.step(standing, ticker).map(drop))
    });
    assert!(wandering > 0.95 && annealing > 0.6, "{wandering}, {annealing}");
}

#[test]
fn construction_never_scores_below_plain_pairing() {
    let amounts = |offset: i64| {
        (0..3000).map(|index| crate::Amount::from(1000 * index + offset)).collect::<Vec<_>>()
    };
    let instance = crate::Instance::new(&amounts(0), &amounts(4), 5.into()).unwrap();
    let (pool, means, mut standing) = (
        Problem::new(&instance).pool,
        Means { memory: 1 << 24, simd: Simd::best() },
        Standing::new(0, 9000),
    );
    // Halted at once, it has still offered the pairs.
    let _ = Builder { steps: 1, means, random: &mut Random::new(0) }.build(
        &pool,
        &mut standing,
        &mut Ticker::new(&|_| Err(Halt::Cancelled)),
    );
    assert_eq!(standing.score, 9000);
}
