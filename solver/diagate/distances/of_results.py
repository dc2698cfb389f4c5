"""What a reader needs beside a circuit: what its action amounts to, and how many faults it can take."""

from __future__ import annotations

from dataclasses import replace

from diagate.backends.pool import Deadline
from diagate.distances.cells import USUAL_ROUNDS
from diagate.distances.deadlines import confirmed, measured, measured_faults
from diagate.distances.fault_distance import narrowing_fault_distance, of_one_layer
from diagate.operators.disjoint import disjoint_gates, top_form
from diagate.results.answers import Result

# The work that the fault distance gets. Only a very large circuit, or compiling, takes MOST_SECONDS over it.
FAULT_DISTANCE_SECONDS, MOST_SECONDS = 1.0, 20.0
# With less time left a child may report nothing. So the first bounds are found before it starts, not after the limit.
NEARLY_OVER_SECONDS = 2.0
# Above level 2, counting disjoint gates starts with a pass over the action for each logical qubit. So many terms in all
# take a fraction of a second, and a longer action does without the count.
MOST_COUNTING_WORK = 3_000_000


def with_figures(result: Result, deadline: Deadline, least_distance: int = 1) -> Result:
    """``least_distance`` is a bound on the cell distance that is already proved."""
    code, circuit, action = result.code, result.circuit, result.action
    if circuit is None or action is None or not code.k:
        return result
    if action.level == 2 or (action.level > 2 and code.k * len(action) <= MOST_COUNTING_WORK):
        blocks = result.search.blocks(code.k)
        result = replace(result, disjoint=disjoint_gates(top_form(action, action.level), action.level, blocks))
    cells = result.cells or ((result.search.partition or ()),)
    if circuit.depth > 1:
        known = result.fault_distance
        if known is None and deadline.left < NEARLY_OVER_SECONDS:
            known = next(narrowing_fault_distance(code, circuit, cells))
        brief = deadline.at_most(MOST_SECONDS)
        faults = measured_faults(code, circuit, cells, FAULT_DISTANCE_SECONDS, brief, known=known)
        faults = faults or next(narrowing_fault_distance(code, circuit, cells))
        return replace(result, fault_distance=confirmed(code, circuit, cells, faults, deadline))
    bounds = measured(code, "", cells[0], USUAL_ROUNDS, deadline)
    proved = result.fault_distance.lower if result.fault_distance else 1
    bounds = replace(bounds, lower=max(bounds.lower, least_distance, proved))
    return replace(result, cell_distance=bounds, fault_distance=of_one_layer(code, circuit, cells, bounds))
