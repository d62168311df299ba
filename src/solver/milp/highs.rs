//! HiGHS as the back end.

use highs::{HighsModelStatus, RowProblem, Sense};

use super::backend::{Event, Listener, Task};
use crate::kernel::highs_hooks::{Hooks, solve_with_hooks};

/// How answers name this back end.
pub const NAME: &str = "highs";

/// Solves `task`, and tells `listen` of each solution and bound.
///
/// A failure of the back end ends the run without a further claim.
pub fn run(task: &Task, listen: &Listener) {
    let mut problem = RowProblem::new();
    let columns: Vec<_> =
        task.costs.iter().map(|&cost| problem.add_integer_column(cost, 0..=1)).collect();
    for constraint in &task.constraints {
        let terms = constraint.terms.iter().map(|&(variable, factor)| (columns[variable], factor));
        problem.add_row(..=constraint.limit, terms);
    }
    let Ok(mut model) = problem.try_optimise(Sense::Maximise) else { return };
    model.make_quiet();
    model.set_option("threads", task.threads as i32);
    model.set_option("parallel", if task.threads > 1 { "on" } else { "off" });
    model.set_option("mip_rel_gap", 0.0);
    // Without a start it only takes longer.
    let _ = model.try_set_solution(Some(&task.start), None, None, None);
    let hooks = Hooks {
        solution: &|values| _ = listen(Event::Solution(values.to_vec())),
        bound: &|bound| listen(Event::Bound(bound)),
    };
    let Some(solved) = solve_with_hooks(model, &hooks) else { return };
    if solved.status() == HighsModelStatus::Optimal {
        listen(Event::Solution(solved.get_solution().columns().to_vec()));
        listen(Event::Bound(solved.objective_value()));
    }
}
