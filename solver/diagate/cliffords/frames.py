"""A target as diagonal stages in a *frame* of other stages: CNOTs before or after them, and a free gate at the end.

One free gate is enough, since moving it past a stage only relabels that stage, or changes its basis.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from heapq import nsmallest
from typing import NamedTuple

from diagate.cliffords.cnots import leading_cnots, trailing_cnots
from diagate.cliffords.depth_estimates import DepthEstimates
from diagate.cliffords.factorisation import MOST_KEPT, Plan, estimate_of, factorisations, short_factorisations
from diagate.cliffords.free_gates import FREE_KINDS, FreeGates, has_form_of_free_gate
from diagate.codes.presolve import symmetric_checks
from diagate.linalg.square import Matrix, added, identity, inverse, rank, times
from diagate.options.records import STAGE_KINDS
from diagate.results.gadget import CliffordStage
from diagate.search.problem.task import Task

# So many free gates are tried at the end. With many logical qubits they are this work over k squared.
MOST_ENDINGS, ENDING_WORK = 300, 200_000


class Frame(NamedTuple):
    """The target is the stages ``before``, the ``core``, those ``after``, and the ``ending``.

    Unless it ``is_promising``, the core is tried only as three stages or fewer.
    """

    core: Matrix
    before: Plan = ()
    after: Plan = ()
    ending: CliffordStage | None = None
    is_promising: bool = True


def frames_of(task: Task, matrix: Matrix, kinds: Collection[str]) -> list[Frame]:
    """With some stage of these kinds. If a free gate is the whole target, there is no other."""
    frames, unit = [], identity(len(matrix))
    if matrix != unit and any(kind in kinds for kind in FREE_KINDS):
        free = _free_gates(task, kinds)
        if has_form_of_free_gate(matrix) and (whole := free.with_action(matrix)):
            return [Frame(unit, ending=whole)]
        for gate in free.sample(min(MOST_ENDINGS, ENDING_WORK // task.code.k**2), task.seed):
            assert gate.tableau is not None
            frames.append(Frame(times(matrix, inverse(gate.tableau.matrix)), ending=gate, is_promising=False))
        # The fewer logical operators the core moves, the cheaper its stages tend to be.
        frames.sort(key=lambda frame: rank(added(frame.core, unit)))
        if frames and rank(added(frames[0].core, unit)) < rank(added(matrix, unit)):
            frames[0] = frames[0]._replace(is_promising=True)
    if "cnots" in kinds:
        frames += _with_cnots(task, matrix)
    return frames


def kind_that_would_do(task: Task, matrix: Matrix, allowed: Collection[str]) -> str:
    """Of a single stage that is the whole target, up to Paulis, but that is not allowed. Empty if none is known."""
    others = [kind for kind in STAGE_KINDS if kind not in allowed]
    if not has_form_of_free_gate(matrix):
        return ""
    if any(kind in others for kind in FREE_KINDS) and (gate := _free_gates(task, FREE_KINDS).with_action(matrix)):
        return gate.kind if gate.kind in others else ""
    if "cnots" in others:
        rest, stages = trailing_cnots(matrix, task.logical_blocks)
        return "cnots" if len(stages) == 1 and rest == identity(len(matrix)) else ""
    return ""


def _free_gates(task: Task, kinds: Collection[str]) -> FreeGates:
    code = task.change.shown
    return FreeGates(code, symmetric_checks(code), kinds, task.question.connectivity)


def _with_cnots(task: Task, matrix: Matrix) -> list[Frame]:
    core, after = trailing_cnots(matrix, task.logical_blocks)
    frames = [Frame(core, after=after)] if after else []
    if core != identity(len(matrix)):
        core, before = leading_cnots(matrix, task.logical_blocks)
        frames += [Frame(core, before=before)] if before else []
    return frames


def framed_plans(
    frames: Sequence[Frame], estimates: Mapping[str, DepthEstimates], tries: int, seed: int
) -> list[tuple[Plan, CliffordStage | None]]:
    """The cheapest first, each with its ending. The promising frames share the tries."""
    each = max(1, tries // sum(frame.is_promising for frame in frames))
    endings: dict[Plan, CliffordStage | None] = {}
    for frame in frames:
        if frame.is_promising:
            cores = factorisations(frame.core, estimates, each, seed)
        else:
            cores = short_factorisations(frame.core, estimates, seed)
        endings |= {(*frame.before, *core, *frame.after): frame.ending for core in cores}

    def cost(plan: Plan) -> float:
        return estimate_of(plan, estimates) + depth_of_ending(endings[plan])

    return [(plan, endings[plan]) for plan in nsmallest(MOST_KEPT, endings, key=cost)]


def depth_of_ending(ending: CliffordStage | None) -> int:
    return ending.depth if ending else 0
