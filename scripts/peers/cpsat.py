"""OR-Tools CP-SAT on the paper's model, in exact integers. Usage: cpsat.py SECONDS THREADS"""

import sys
from typing import Any

from adapter import Best, read_instance
from ortools.sat.python import cp_model


def main() -> None:
    limit, workers = float(sys.argv[1]), int(sys.argv[2])
    instance, best = read_instance(), Best()
    model: Any = cp_model.CpModel()
    slots = range(min(len(instance.a), len(instance.b)))
    w, v = ([[model.new_bool_var("") for _ in side] for _ in slots] for side in (instance.a, instance.b))
    used = [model.new_bool_var("") for _ in slots]
    for k in slots:
        difference = cp_model.LinearExpr.weighted_sum(w[k] + v[k], instance.a + [-x for x in instance.b])
        model.add_linear_constraint(difference, -instance.epsilon, instance.epsilon)
        for side in (w[k], v[k]):
            model.add_bool_or(side).only_enforce_if(used[k])
            model.add_bool_and([~holds for holds in side]).only_enforce_if(~used[k])
    for holders in [*zip(*w, strict=True), *zip(*v, strict=True)]:
        model.add_at_most_one(holders)
    variables = used + [holds for slot in w + v for holds in slot]
    model.maximize(sum(variables))

    def record(self: Any) -> None:
        def held(slot: list[Any]) -> list[int]:
            return [index for index, holds in enumerate(slot) if self.boolean_value(holds)]

        best.offer([(held(w[k]), held(v[k])) for k in slots if self.boolean_value(used[k])])

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(limit - best.elapsed(), 0.0)
    # More workers than cores scored no better.
    solver.parameters.num_workers = workers
    recorder = type("Recorder", (cp_model.CpSolverSolutionCallback,), {"on_solution_callback": record})
    status = solver.solve(model, recorder())
    if status == cp_model.MODEL_INVALID:
        sys.exit(f"CP-SAT refuses the model: {model.validate()}")
    has_bound = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    best.print(
        "optimal" if status == cp_model.OPTIMAL else "limit", int(solver.best_objective_bound) if has_bound else None
    )


if __name__ == "__main__":
    main()
