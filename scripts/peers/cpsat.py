"""OR-Tools CP-SAT on the paper's model, in exact integers. Usage: cpsat.py SECONDS THREADS"""

import sys
from dataclasses import dataclass
from typing import Any

from adapter import Best, Instance, Match, read_instance
from ortools.sat.python import cp_model


@dataclass
class Slot:
    """The variables of one possible match: which elements it holds, and whether it is used."""

    holds_a: list[Any]
    holds_b: list[Any]
    used: Any


def add_slots(model: Any, instance: Instance) -> list[Slot]:
    """A match takes an element of each list, so the shorter list limits their number."""
    count = min(len(instance.a), len(instance.b))
    holds_a = [[model.new_bool_var("") for _ in instance.a] for _ in range(count)]
    holds_b = [[model.new_bool_var("") for _ in instance.b] for _ in range(count)]
    return [Slot(a, b, model.new_bool_var("")) for a, b in zip(holds_a, holds_b, strict=True)]


def add_rules(model: Any, instance: Instance, slots: list[Slot]) -> None:
    signed_amounts = instance.a + [-amount for amount in instance.b]
    holds_by_slot = [slot.holds_a + slot.holds_b for slot in slots]
    for slot, holds in zip(slots, holds_by_slot, strict=True):
        difference = cp_model.LinearExpr.weighted_sum(holds, signed_amounts)
        model.add_linear_constraint(difference, -instance.epsilon, instance.epsilon)
        for side in (slot.holds_a, slot.holds_b):
            model.add_bool_or(side).only_enforce_if(slot.used)
            model.add_bool_and([~variable for variable in side]).only_enforce_if(~slot.used)
    for holders_of_element in zip(*holds_by_slot, strict=True):
        model.add_at_most_one(holders_of_element)


def score(slots: list[Slot]) -> Any:
    matches = [slot.used for slot in slots]
    elements_a = [variable for slot in slots for variable in slot.holds_a]
    elements_b = [variable for slot in slots for variable in slot.holds_b]
    return sum(matches + elements_a + elements_b)


def recorder(slots: list[Slot], best: Best) -> Any:
    """A callback that offers each of the solver's solutions to `best`."""

    def offer(solution: Any) -> None:
        def held(side: list[Any]) -> list[int]:
            return [index for index, holds in enumerate(side) if solution.boolean_value(holds)]

        used = [slot for slot in slots if solution.boolean_value(slot.used)]
        best.offer([Match(held(slot.holds_a), held(slot.holds_b)) for slot in used])

    # A class statement would fail the type check wherever OR-Tools is not installed.
    bases = (cp_model.CpSolverSolutionCallback,)
    return type("Recorder", bases, {"on_solution_callback": offer})()


def main() -> None:
    time_limit = float(sys.argv[1])
    threads = int(sys.argv[2])
    instance = read_instance()
    best = Best()
    model: Any = cp_model.CpModel()
    slots = add_slots(model, instance)
    add_rules(model, instance, slots)
    model.maximize(score(slots))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(time_limit - best.elapsed(), 0.0)
    # More workers than cores scored no better.
    solver.parameters.num_workers = threads
    status = solver.solve(model, recorder(slots, best))
    if status == cp_model.MODEL_INVALID:
        sys.exit(f"CP-SAT refuses the model: {model.validate()}")
    has_bound = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    upper_bound = int(solver.best_objective_bound) if has_bound else None
    best.print("optimal" if status == cp_model.OPTIMAL else "limit", upper_bound)


if __name__ == "__main__":
    main()
