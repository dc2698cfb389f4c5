"""The group that the layers of both bases generate, with any other kinds of stage that are allowed."""

from __future__ import annotations

from collections.abc import Collection, Generator, Mapping, Sequence
from contextlib import closing

from diagate.backends.messages import DONE, FAILED, PROGRESS, Job, report
from diagate.backends.pool import Deadline, run_jobs, worker_count
from diagate.checker.cliffords import wrong_free_gate
from diagate.checker.rules import CheckerRefusal
from diagate.cliffords.forms import independent_forms, symplectic
from diagate.cliffords.free_gates import FREE_KINDS, FreeGates, all_light_stabilizers
from diagate.cliffords.order.bounds import Count, counts
from diagate.cliffords.order.transvections import clifford_count
from diagate.cliffords.stages import in_basis
from diagate.codes.basis_change import logical_letters
from diagate.codes.code import Code
from diagate.codes.distance import operator_below
from diagate.codes.presolve import symmetric_checks
from diagate.errors import Undecided
from diagate.linalg.gf2 import Rows
from diagate.linalg.square import Matrix
from diagate.options.records import Compiling
from diagate.results.cliffords import CliffordGroup
from diagate.results.gadget import CliffordStage
from diagate.results.layers import LayerGroup
from diagate.results.user_basis import presented
from diagate.search.group import Growth
from diagate.search.problem.task import Task
from diagate.search.stops import INTERRUPTION

# With no time limit, the answer is a bound after so long.
DEFAULT_SECONDS = 50.0
# Free gates may take this share of the time. The bases then share the rest equally, and counting weighs so much beside
# each of them.
FREE_SHARE, COUNTING_WEIGHT = 0.2, 0.63
# Counting ends early, by these seconds or this share of the limit, to leave time for printing.
KEPT_FOR_PRINTING = 0.3, 0.05


def group_of_both_bases(tasks: Mapping[str, Task], options: Compiling, deadline: Deadline) -> CliffordGroup:
    if not deadline.is_set:
        deadline = Deadline(DEFAULT_SECONDS, deadline.started)
    code, allow = tasks["z"].change.shown, options.allow or ()
    free, why_not_all_free = _free_gates(tasks["z"], allow, deadline.share(FREE_SHARE))
    has_all_free, is_interrupted = not why_not_all_free, why_not_all_free == INTERRUPTION.words
    tasks = {**tasks, **{basis: in_basis(tasks["z"], basis) for basis in cnot_bases(code, allow)}}
    groups: dict[str, LayerGroup] = {}
    for basis, task in tasks.items():
        own = deadline.share(0 if is_interrupted else 1 / (len(tasks) - len(groups) + COUNTING_WEIGHT))
        growth = Growth(task.for_any_layer(), worker_count(options.workers), own, options.say, None)
        groups[basis] = presented(growth.group(), task.change)
        is_interrupted |= groups[basis].interrupted
    reasons = [f"the layers of basis {basis}: {group.reason}" for basis, group in groups.items() if not group.complete]
    if not has_all_free:
        reasons.append(f"the free gates: {why_not_all_free}")
    generators, count = symplectic_generators(groups, free), first_count(groups)
    try:
        counting = deadline.share(0) if is_interrupted else deadline.keeping_back(*KEPT_FOR_PRINTING)
        for better in better_counts(generators, count, options.seed or 0, counting):
            count = better
            options.say(f"the order is at least 2^{count.order.bit_length() - 1}")
    except Undecided as error:
        reasons.append(f"the order: {error}")
    except KeyboardInterrupt:
        is_interrupted = True
    is_full = count.order == clifford_count(code.k)
    is_complete = has_all_free and all(group.complete for group in groups.values())
    return CliffordGroup(
        code=code,
        order=count.order,
        complete=is_complete,
        exact=is_full or (is_complete and not count.chance_short),
        full=is_full,
        chance_short=0.0 if is_full else count.chance_short,
        z_layers=groups["z"],
        x_layers=groups["x"],
        method=count.method,
        reason="; ".join(reasons),
        seconds=deadline.elapsed,
        interrupted=is_interrupted,
        allow=allow,
        free_gates=tuple(free),
        has_all_free_gates=has_all_free,
        cnot_layers=tuple(group for basis, group in groups.items() if len(basis) > 1),
    )


def cnot_bases(code: Code, allow: Collection[str]) -> list[str]:
    """Each has one block in the X basis. In a layer, the CNOTs onto each block are logical by themselves."""
    count = len(code.blocks)
    if "cnots" not in allow or count == 1:
        return []
    return ["z" * block + "x" + "z" * (count - block - 1) for block in range(count)]


def _free_gates(task: Task, kinds: Collection[str], deadline: Deadline) -> tuple[list[CliffordStage], str]:
    """Generators, and why some may be missing. That is empty if none is."""
    gates: list[CliffordStage] = []
    if not any(kind in kinds for kind in FREE_KINDS):
        return gates, ""
    try:
        with closing(run_jobs([Job("free gates", _free_generators, (task, kinds))], 1, deadline)) as events:
            for _, kind, value in events:
                if kind == FAILED:
                    return gates, value
                if kind == DONE:
                    return value, ""
                if kind == PROGRESS:
                    gates = value
    except KeyboardInterrupt:
        return gates, INTERRUPTION.words
    return gates, "their share of the time ran out"


def _free_generators(task: Task, kinds: Collection[str]) -> list[CliffordStage]:
    """Those from the checks at hand are reported first. Raises Undecided if there may be others."""
    code, question = task.change.shown, task.question
    if operator_below(code, question.min_fault_distance):
        return []

    def checked(checks: Sequence[Rows]) -> list[CliffordStage]:
        gates = FreeGates(code, checks, kinds, question.connectivity).generators()
        for gate in gates:
            if reason := wrong_free_gate(code, gate.circuit, gate.tableau, question.connectivity):
                raise CheckerRefusal(f"the checker refused a free gate: {reason}")
        return gates

    light = symmetric_checks(code)
    report(checked(light))
    if (whole := all_light_stabilizers(code, light)) is None:
        raise Undecided("the light stabilisers could not all be listed, so a symmetry may be missing")
    return checked(whole)


def first_count(groups: Mapping[str, LayerGroup]) -> Count:
    """A Z-diagonal gate times an X-diagonal one is a different Clifford for each pair."""
    generators = symplectic_generators({basis: groups[basis] for basis in "zx"}, ())
    return Count(2 ** len(generators), 1.0, "the products of one gate of each basis")


def better_counts(
    generators: Sequence[Matrix], first: Count, seed: int, deadline: Deadline
) -> Generator[Count, None, None]:
    """Until one is proved, or the deadline. Raises Undecided if the worker fails."""
    least = first.order
    with closing(run_jobs([Job("the order", _count, (generators, seed))], 1, deadline)) as events:
        for _, kind, value in events:
            if kind == FAILED:
                raise Undecided(value)
            if kind == PROGRESS and value.order >= least:
                least = value.order
                yield value


def symplectic_generators(groups: Mapping[str, LayerGroup], free: Sequence[CliffordStage]) -> list[Matrix]:
    """Those of one basis are independent."""
    generators: list[Matrix] = []
    for basis, group in groups.items():
        forms = independent_forms((layer.action for layer in group), group.code.k)
        generators += (symplectic(logical_letters(group.code, basis), form) for form in forms)
    return list(dict.fromkeys([*generators, *(gate.tableau.matrix for gate in free if gate.tableau)]))


def _count(generators: Sequence[Matrix], seed: int) -> None:
    for count in counts(generators, seed):
        report(count)
