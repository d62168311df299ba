//! How the solvers stand over a set of instances, and which of their differences are beyond chance.

use serde::Serialize;

use super::field::{Contest, Field, Measures, SHIFT_SECONDS};
use super::signed_ranks::{corrected_by_holm, wilcoxon};
use super::summary::grouped;
use crate::model::score::Score;

/// Of the instances whose benchmark has no name, where others have one.
pub const UNNAMED_FAMILY: &str = "unnamed";

/// One family, or all instances.
#[derive(Serialize)]
pub struct Standings<'a> {
    pub family: Option<&'a str>,
    pub solvers: Vec<Standing<'a>>,
    /// `None` for a lone solver.
    pub virtual_best: Option<Totals>,
    pub pairs: Vec<PairedTest>,
}

#[derive(Serialize)]
pub struct Totals {
    pub instances: usize,
    pub mean: Measures,
    /// Of the proofs, those that no match exists.
    pub proofs_of_0: f64,
}

#[derive(Serialize)]
pub struct Standing<'a> {
    #[serde(skip)]
    pub entrant: usize,
    pub solver: &'a str,
    pub threads: usize,
    #[serde(flatten)]
    pub totals: Totals,
    /// `None` if it has no rival.
    pub adds: Option<Contribution>,
}

/// What the virtual best solver would lose without one, on the instances where that has a rival.
#[derive(Serialize)]
pub struct Contribution {
    /// The instances on which no other is as good.
    pub alone_best: usize,
    /// Its mean gap would be so much larger, and its time to the best score so many times longer.
    pub gap: f64,
    pub time_factor: f64,
}

/// Two solvers on the instances that both ran.
#[derive(Serialize)]
pub struct PairedTest {
    /// Their places among the `solvers`.
    pub solvers: [usize; 2],
    pub gap: Test,
    pub primal_integral: Test,
}

#[derive(Serialize)]
pub struct Test {
    /// On how many instances the first solver is so.
    pub better: usize,
    pub same: usize,
    pub worse: usize,
    pub p: f64,
    /// For the number of tests in these standings.
    pub corrected_p: f64,
}

impl<'a> Field<'a> {
    /// Those over all instances come first, and then those of each family if there are several.
    pub fn standings(&self) -> Vec<Standings<'a>> {
        let mut all = vec![Standings::new(self, None, &Vec::from_iter(&self.contests))];
        let families = grouped(&self.contests, |contest| contest.family.unwrap_or(UNNAMED_FAMILY));
        if self.contests.iter().any(|contest| contest.family.is_some()) {
            all.extend(
                families.iter().map(|own| Standings::new(self, Some(own.key), &own.members)),
            );
        }
        all
    }
}

impl<'a> Standings<'a> {
    fn new(field: &Field<'a>, family: Option<&'a str>, contests: &[&Contest<'a>]) -> Self {
        let mut solvers = Vec::new();
        for (entrant, key) in field.entrants.iter().enumerate() {
            let Some(totals) = Totals::new(contests, |own| measures(own, entrant)) else {
                continue;
            };
            let adds = Contribution::new(contests, entrant);
            solvers.push(Standing {
                entrant,
                solver: &key.solver,
                threads: key.threads,
                totals,
                adds,
            });
        }
        let virtual_best = Totals::new(contests, |own| own.virtual_best(None));
        Self {
            family,
            virtual_best: virtual_best.filter(|_| solvers.len() > 1),
            pairs: paired_tests(&solvers, contests),
            solvers,
        }
    }
}

fn measures(contest: &Contest, entrant: usize) -> Option<Measures> {
    contest.entries.get(&entrant).map(|entry| entry.measures)
}

impl Totals {
    fn new(contests: &[&Contest], of: impl Fn(&Contest) -> Option<Measures>) -> Option<Self> {
        let all: Vec<Measures> = contests.iter().filter_map(|own| of(own)).collect();
        let without_match =
            contests.iter().filter(|own| own.best == Score::ZERO).filter_map(|own| of(own));
        (!all.is_empty()).then(|| Self {
            instances: all.len(),
            mean: Measures::mean(&all),
            proofs_of_0: without_match.fold(0.0, |sum, own| sum + own.proven),
        })
    }
}

impl Contribution {
    fn new(contests: &[&Contest], entrant: usize) -> Option<Self> {
        let both = |contest: &&Contest| {
            measures(contest, entrant)?;
            contest.virtual_best(None).zip(contest.virtual_best(Some(entrant)))
        };
        let (with, without): (Vec<Measures>, Vec<Measures>) =
            contests.iter().filter_map(both).unzip();
        with.first()?;
        let alone_best = with.iter().zip(&without).filter(|(all, rest)| all.gap < rest.gap).count();
        let [with, without] = [with, without].map(|own| Measures::mean(&own));
        let shifted = |measures: Measures| measures.seconds_to_best + SHIFT_SECONDS;
        Some(Self {
            alone_best,
            gap: without.gap - with.gap,
            time_factor: shifted(without) / shifted(with),
        })
    }
}

fn paired_tests(solvers: &[Standing], contests: &[&Contest]) -> Vec<PairedTest> {
    let mut pairs = Vec::new();
    for (first, one) in solvers.iter().enumerate() {
        for (second, other) in solvers.iter().enumerate().skip(first + 1) {
            let both =
                |own: &&Contest| measures(own, one.entrant).zip(measures(own, other.entrant));
            let shared: Vec<_> = contests.iter().filter_map(both).collect();
            if !shared.is_empty() {
                pairs.push(PairedTest {
                    solvers: [first, second],
                    gap: Test::new(&shared, |own| own.gap),
                    primal_integral: Test::new(&shared, |own| own.primal_integral),
                });
            }
        }
    }
    let mut tests: Vec<&mut Test> =
        pairs.iter_mut().flat_map(|pair| [&mut pair.gap, &mut pair.primal_integral]).collect();
    let corrected = corrected_by_holm(&tests.iter().map(|test| test.p).collect::<Vec<_>>());
    tests.iter_mut().zip(corrected).for_each(|(test, p)| test.corrected_p = p);
    pairs
}

impl Test {
    /// Less of the `measure` is better.
    fn new(shared: &[(Measures, Measures)], measure: fn(&Measures) -> f64) -> Self {
        /// Differences are rounded to so many parts of 1, so that floats break no ties.
        const RESOLUTION: f64 = 1e12;
        let difference = |(one, other): &_| ((measure(one) - measure(other)) * RESOLUTION).round();
        let differences: Vec<f64> = shared.iter().map(difference).collect();
        let better = differences.iter().filter(|&&own| own < 0.0).count();
        let worse = differences.iter().filter(|&&own| own > 0.0).count();
        let p = wilcoxon(&differences);
        Self { better, same: shared.len() - better - worse, worse, p, corrected_p: p }
    }
}
