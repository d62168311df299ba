"""OR-Tools CP-SAT on the paper's model, in exact integers. Usage: cpsat.py SECONDS THREADS

It gets the same help as ssmp's own milp: an order for the slots, and one redundant row.
"""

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


def signed_amounts(instance: Instance) -> list[int]:
    return instance.a + [-amount for amount in instance.b]


def add_rules(model: Any, instance: Instance, slots: list[Slot]) -> None:
    amounts = signed_amounts(instance)
    for slot in slots:
        difference = cp_model.LinearExpr.weighted_sum(slot.holds_a + slot.holds_b, amounts)
        model.add_linear_constraint(difference, -instance.epsilon, instance.epsilon)
        for side in (slot.holds_a, slot.holds_b):
            model.add_bool_or(side).only_enforce_if(slot.used)
            model.add_bool_and([~variable for variable in side]).only_enforce_if(~slot.used)


def add_matched(model: Any, slots: list[Slot]) -> list[Any]:
    """For each element, a variable that says whether a slot holds it. At most one does."""
    matched = []
    for holders in zip(*(slot.holds_a + slot.holds_b for slot in slots), strict=True):
        matched.append(model.new_bool_var(""))
        model.add_exactly_one([*holders, ~matched[-1]])
    return matched


def break_symmetry(model: Any, instance: Instance, slots: list[Slot]) -> None:
    """Slot k is for the match whose first element of the shorter list is the kth."""
    for number, slot in enumerate(slots):
        leading = slot.holds_a if len(instance.a) <= len(instance.b) else slot.holds_b
        model.add_bool_and([~earlier for earlier in leading[:number]])
        model.add(leading[number] == slot.used)


def balance_all(model: Any, instance: Instance, slots: list[Slot], matched: list[Any]) -> None:
    """The sum of all slots' rows. It refutes a choice of unmatched elements at once."""
    difference = cp_model.LinearExpr.weighted_sum(matched, signed_amounts(instance))
    tolerance = instance.epsilon * sum(slot.used for slot in slots)
    model.add(difference <= tolerance)
    model.add(difference >= -tolerance)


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
    matched = add_matched(model, slots)
    break_symmetry(model, instance, slots)
    balance_all(model, instance, slots, matched)
    model.maximize(sum(matched) + sum(slot.used for slot in slots))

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
