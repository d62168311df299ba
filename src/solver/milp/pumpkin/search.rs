//! One program in one Pumpkin solver: a search for ever higher scores that can pause.

use pumpkin_constraints::less_than_or_equals;
use pumpkin_core::branching::branchers::dynamic_brancher::DynamicBrancher;
use pumpkin_core::options::{LearningOptions, RestartOptions, SolverOptions};
use pumpkin_core::rand::SeedableRng;
use pumpkin_core::rand::rngs::SmallRng;
use pumpkin_core::results::{ProblemSolution, SatisfactionResult};
use pumpkin_core::termination::TerminationCondition;
use pumpkin_core::variables::{DomainId, TransformableVariable};
use pumpkin_core::{Solver, predicate};

use super::strategy::{Resolver, Strategy};
use crate::model::limits::{Flow, Halt, Ticker};
use crate::model::solution::Match;
use crate::solver::milp::constraint::Constraint;
use crate::solver::milp::program::{Program, Row};

/// What setting up a variable or a term costs.
const TERM_STEPS: usize = 200;
/// What a decision or a conflict costs for each variable of the program, and in all at most.
const LEARNING_NODE_STEPS: usize = 80;
const DEPTH_FIRST_NODE_STEPS: usize = 20;
const MOST_NODE_STEPS: usize = 1 << 20;
/// Learnt clauses kept in each of Pumpkin's three tiers. They are long, so more slow it down.
const CLAUSES_KEPT: usize = 2000;

pub struct Search<'a> {
    program: &'a Program,
    solver: Solver,
    brancher: DynamicBrancher,
    resolver: Resolver,
    node_steps: usize,
    /// In the program's numbering.
    variables: Vec<DomainId>,
    /// At most the sum of the scoring variables.
    score: DomainId,
}

/// How a request for a score has ended.
pub enum Step {
    /// The true matches of a solution. They score less than was asked if it also held false ones,
    /// which are now cut off.
    Found(Vec<Match>),
    /// A proof that no solution has the score.
    Impossible,
    /// The caller no longer wanted it.
    Abandoned,
}

/// Pumpkin asks this before each decision and after each conflict.
struct StopWhen<F>(F);

impl<F: FnMut() -> bool> TerminationCondition for StopWhen<F> {
    fn should_stop(&mut self) -> bool {
        self.0()
    }
}

fn new_solver(strategy: Strategy, seed: u64) -> Solver {
    Solver::with_options(SolverOptions {
        random_generator: SmallRng::seed_from_u64(seed),
        memory_preallocated: 0,
        restart_options: RestartOptions { no_restarts: !strategy.learns(), ..Default::default() },
        learning_options: LearningOptions {
            max_num_high_lbd_nogoods: CLAUSES_KEPT,
            max_num_mid_lbd_nogoods: CLAUSES_KEPT,
            max_num_low_lbd_nogoods: CLAUSES_KEPT,
            ..Default::default()
        },
        ..Default::default()
    })
}

impl<'a> Search<'a> {
    pub fn new(
        program: &'a Program,
        strategy: Strategy,
        seed: u64,
        ticker: &mut Ticker,
    ) -> Flow<Self> {
        let mut solver = new_solver(strategy, seed);
        let mut variables = Vec::new();
        for _ in 0..program.all_variables() {
            ticker.spend(TERM_STEPS)?;
            variables.push(solver.new_bounded_integer(0, 1));
        }
        // Pumpkin adds the score to the points of the variables, in 32 bits.
        let twice_highest = i32::try_from(2 * program.highest_score()).or(Err(Halt::TooLarge))?;
        let score = solver.new_bounded_integer(0, twice_highest / 2);
        let earned = |(index, points): (usize, usize)| variables[index].scaled(-(points as i32));
        let scoring = program.scoring_variables().map(earned);
        let score_is_reached: Vec<_> = scoring.chain([score.scaled(1)]).collect();
        let tag = solver.new_constraint_tag();
        solver.add_constraint(less_than_or_equals(score_is_reached, 0, tag)).post();

        let order = program.branching_order().into_iter().map(|index| variables[index]);
        let steps = if strategy.learns() { LEARNING_NODE_STEPS } else { DEPTH_FIRST_NODE_STEPS };
        let mut search = Self {
            program,
            brancher: strategy.brancher(order.chain([score]).collect(), &solver),
            resolver: strategy.resolver(),
            node_steps: (steps * (variables.len() + 1)).min(MOST_NODE_STEPS),
            solver,
            variables,
            score,
        };
        for row in program.strengthened_rows() {
            ticker.spend(TERM_STEPS * row.terms.len())?;
            search.add(&row);
        }
        Ok(search)
    }

    fn add(&mut self, row: &Row) {
        let constraint = Constraint::relaxing(row, u32::MAX);
        if constraint.always_holds() {
            return;
        }
        let tag = self.solver.new_constraint_tag();
        let terms = constraint.terms.iter().map(|&(index, factor)| (self.variables[index], factor));
        if constraint.is_clause() {
            let lowers_sum = |(variable, factor): (DomainId, i32)| {
                if factor > 0 { predicate![variable <= 0] } else { predicate![variable >= 1] }
            };
            self.solver.add_clause(terms.map(lowers_sum), tag);
        } else {
            let terms: Vec<_> = terms.map(|(variable, factor)| variable.scaled(factor)).collect();
            self.solver.add_constraint(less_than_or_equals(terms, constraint.limit, tag)).post();
        }
    }

    /// Looks for a solution with `least_score` or more, which must not fall from call to call.
    ///
    /// After a halt the search can go on, with all that it has learnt.
    pub fn reach(
        &mut self,
        least_score: usize,
        is_unwanted: impl Fn() -> bool,
        ticker: &mut Ticker,
    ) -> Flow<Step> {
        let Self { program, solver, brancher, resolver, node_steps, variables, score } = self;
        let tag = solver.new_constraint_tag();
        solver.add_clause([predicate![score >= least_score as i32]], tag);
        let mut flow = Ok(());
        // Pumpkin 0.5 panics if it resumes from a stop at its root, so it stops only after a
        // decision.
        let may_be_at_root = resolver.has_backtracked.clone();
        may_be_at_root.set(true);
        let mut stop = StopWhen(|| {
            flow = flow.and_then(|()| ticker.spend(*node_steps));
            !may_be_at_root.take() && (flow.is_err() || is_unwanted())
        });
        let decoded = match solver.satisfy(brancher, &mut stop, resolver) {
            SatisfactionResult::Satisfiable(satisfiable) => {
                let solution = satisfiable.solution();
                program.decode(|index| solution.get_integer_value(variables[index]) == 1)
            }
            SatisfactionResult::Unsatisfiable(..) => return Ok(Step::Impossible),
            SatisfactionResult::Unknown(..) => return flow.map(|()| Step::Abandoned),
        };
        for false_match in &decoded.false_matches {
            for row in self.program.rows_against(false_match) {
                ticker.spend(TERM_STEPS * row.terms.len())?;
                self.add(&row);
            }
        }
        Ok(Step::Found(decoded.matches))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::tests::oracle::{draw_with_matches, optimum};

    /// With pauses that fall anywhere, the very start included, and get rarer.
    fn best_score_with_pauses(program: &Program, strategy: Strategy, seed: u64) -> usize {
        let mut ticker = Ticker::unlimited();
        let mut search = Search::new(program, strategy, seed, &mut ticker).unwrap();
        let mut best = 0;
        let mut steps = 1;
        loop {
            match ticker.within(steps, |ticker| search.reach(best + 1, || false, ticker)).unwrap() {
                Some(Step::Found(matches)) => best = best.max(program.score(&matches)),
                Some(Step::Impossible) => return best,
                Some(Step::Abandoned) => panic!("it was wanted"),
                None => steps *= 2,
            }
        }
    }

    #[test]
    fn each_strategy_alone_proves_the_optimum_however_it_is_paused() {
        for seed in 0..40 {
            let instance = draw_with_matches(seed);
            let program = Program::new(&instance);
            for strategy in [Strategy::DepthFirst, Strategy::Learning, Strategy::LearningFromRandom]
            {
                let best = best_score_with_pauses(&program, strategy, seed);

                assert_eq!(best as u64, optimum(&instance), "seed {seed}");
            }
        }
    }
}
