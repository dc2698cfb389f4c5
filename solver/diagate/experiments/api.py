"""The commands distance and schedule, from start to end."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any

from diagate.backends.messages import FAILED, PROGRESS, Job, report
from diagate.backends.pool import Deadline, final_value, latest_value, run_jobs, worker_count
from diagate.codes.basis_change import copied
from diagate.codes.code import Code
from diagate.errors import DiagateError, TooLargeError, located
from diagate.evidence.fault_distance import with_fault_distances
from diagate.experiments.choice import require_few_sites, require_small_code, setup_of
from diagate.experiments.circuits.setup import Setup
from diagate.experiments.distance import END_ROUNDS, Effort, Foreign, Measured, measured_distance
from diagate.experiments.rounds.flows import checked_round
from diagate.experiments.rounds.round import checks_of, round_text
from diagate.experiments.scheduling.search import Candidate, Wanted, better_rounds, default_work, distance_ceiling
from diagate.experiments.scheduling.shortest import Shapes
from diagate.experiments.scheduling.tanner import TannerGraph
from diagate.experiments.subjects import foreign_experiment, gadget_for
from diagate.io.codes.loader import is_file
from diagate.limits import MAX_FAULT_SITES
from diagate.options.records import Bounding, Rounds, Scheduling, Subjected
from diagate.results.circuit_distances import ExperimentDistance
from diagate.results.cliffords import Compilation
from diagate.results.gadget import Gadget, memory_of
from diagate.results.schedules import Schedule
from diagate.source import label_of

DEFAULT_SECONDS = 60
# What is kept of a time limit for the report: these seconds, or this share if that is less.
CLOSING_SECONDS, CLOSING_SHARE = 0.3, 0.1
# The gate's own fault distance gives a first upper bound. It may take this share of the time.
FAULT_DISTANCE_SHARE = 0.1
# A search for a round has this share of a time limit. The proof of its distance has the rest.
SEARCH_SHARE = 0.6
# With no time limit, it has so many times the default round's work, and the proof has this much.
SEARCH_EFFORT, PROOF_WORK = 5, 1e10
# The memory of that proof has at most so many two-qubit gates, so that its error model fits.
MOST_PROVED_GATES = 30_000
# With a time limit, it has about so much work for each second.
WORK_PER_SECOND = 2e8
# Counting a round's steps for a Clifford takes at most so long. Of a time limit it has these seconds, or this share.
MOST_STEPS_SECONDS, KEPT_FOR_STEPS = 5.0, (1.0, 0.05)


def circuit_distance(given: Any, circuit: Any, options: Bounding, started: float) -> ExperimentDistance:
    deadline = Deadline(options.time_limit or DEFAULT_SECONDS, started)
    end, effort = deadline.keeping_back(CLOSING_SECONDS, CLOSING_SHARE), Effort(worker_count(options.workers))
    if circuit is None and (foreign := foreign_experiment(given)):
        return _of_foreign(given, foreign, options, effort, end)
    gadget = gadget_for(given, circuit, options)
    if gadget.level > 2:
        raise DiagateError(
            f"the gate is of level {gadget.level}, and a circuit distance can be found only for a Clifford gate, whose "
            "faults stay Pauli errors. check bounds its fault distance between perfect rounds"
        )
    answer = ExperimentDistance(
        circuit_distance=None,
        experiment="memory" if gadget.is_memory else "gate",
        code=gadget.code,
        action=None if gadget.is_memory else gadget.action_text(),
    )
    options.say("building the experiment")
    if (setup := setup_in_time(gadget, options, end)) is None:
        return replace(answer, reason=f"{deadline.reason}, while building the experiment", seconds=deadline.elapsed)
    setup = replace(setup, gadget=with_fault_distances(setup.gadget, end, FAULT_DISTANCE_SHARE))
    measured = measured_distance(setup, effort, end, options.say)
    return replace(
        answer,
        circuit_distance=measured.distance,
        rounds=setup.rounds,
        round=setup.round.description,
        steps=setup.round.period,
        noise=setup.noise.name,
        reason=measured.reason,
        warnings=setup.warnings,
        seconds=deadline.elapsed,
        interrupted=measured.interrupted,
    )


def setup_in_time(gadget: Gadget, options: Rounds, deadline: Deadline) -> Setup | None:
    """The search for a round may pass a time limit, so a child process does it. A file is read here."""
    if options.schedule not in (None, "auto") or is_file(options.noise):
        return setup_of(gadget, options)
    own = Rounds(**{name: value for name, value in options.given() if name in Rounds.names()})
    return final_value(Job("building the experiment", setup_of, (gadget, own)), deadline)


def _of_foreign(given: Any, foreign: Foreign, options: Bounding, effort: Effort, end: Deadline) -> ExperimentDistance:
    kind = "model" if foreign.is_model else "circuit"
    for name, value in options.given():
        if value is not False and name in (*Rounds.names(), *Subjected.names()):
            raise DiagateError(f"{name} does not apply to your own noisy {kind}, which is taken as it is")
    with located(label_of(given) if is_file(given) else f"the {kind}"):
        distance, reason, interrupted = measured_distance(foreign, effort, end, options.say)
    return ExperimentDistance(
        circuit_distance=distance, experiment=kind, reason=reason, seconds=end.elapsed, interrupted=interrupted
    )


def with_round_steps(result: Compilation, deadline: Deadline) -> Compilation:
    """Those of the default round, unless the search for that is cut short."""
    if not result.rounds or result.interrupted:
        return result
    job = Job("the steps of a round", _round_steps, (result.code,))
    try:
        steps = latest_value(job, deadline.at_most(MOST_STEPS_SECONDS))
    except KeyboardInterrupt:
        return replace(result, interrupted=True, reason="interrupted")
    return replace(result, round_steps=steps, seconds=deadline.elapsed)


def _round_steps(code: Code) -> int:
    """Each block has a round of its own, and the slowest sets the pace."""
    fewest: dict[Code, int] = {}
    blocks = [block for block in dict.fromkeys(code.blocks) if checks_of(block)]
    for block in blocks:
        for steps, _ in Shapes(TannerGraph(block)).shorter():
            fewest[block] = steps
            if len(fewest) == len(blocks):
                report(max(fewest.values()))
    return max(fewest.values(), default=0)


def schedule(given: Code, options: Scheduling, started: float) -> Schedule:
    deadline, workers = Deadline(options.time_limit, started), worker_count(options.workers)
    end, least = deadline.keeping_back(CLOSING_SECONDS, CLOSING_SHARE), options.min_circuit_distance
    require_small_code(given.n * (options.copies or 1))
    code = copied(given, options.copies)
    if not code.k:
        raise DiagateError("the code has no logical qubit, so a round has no circuit distance")
    graph, ceiling = TannerGraph(code), distance_ceiling(code)
    if not graph.checks:
        raise DiagateError("the code has no check to measure")
    require_few_sites(memory_of(code), code.n + len(graph.checks), graph.least_steps)
    answer = Schedule(status="unknown", code=code, least_steps=graph.least_steps, code_distance=ceiling)
    if reason := _why_impossible(options, graph.least_steps, ceiling):
        return replace(answer, status="impossible", reason=reason, seconds=deadline.elapsed)
    work = WORK_PER_SECOND * deadline.limit if deadline.is_set else SEARCH_EFFORT * default_work(code)
    if options.max_steps and not least:
        work = default_work(code)
    wanted = Wanted(work, options.max_steps or math.inf, least)
    best, stop = _best_round(code, wanted, options, workers, end.share(SEARCH_SHARE), min(ceiling, least or ceiling))
    if best is None:
        return replace(
            answer, reason=stop or deadline.reason, interrupted=stop == "interrupted", seconds=deadline.elapsed
        )
    # The search is trusted with neither its round nor its distance.
    checked = checked_round(best.round.steps, best.round.period, code, best.round.description)
    fitting = min(MOST_PROVED_GATES // len(graph.edges), MAX_FAULT_SITES // (checked.qubits * len(checked.steps)))
    rounds = max(1, min(ceiling - 1 + END_ROUNDS, fitting))
    answer = replace(answer, round=round_text(checked), steps=checked.period, method=checked.description, rounds=rounds)
    if stop != "interrupted":
        effort = Effort(workers, math.inf if deadline.is_set or least else PROOF_WORK, least or math.inf)
        try:
            measured = measured_distance(Setup(memory_of(code), checked, rounds), effort, end, options.say)
        except TooLargeError:
            # The round is of use even with no bounds.
            measured = Measured(None)
        answer = replace(answer, circuit_distance=measured.distance)
        stop = "interrupted" if measured.interrupted else stop
    if stop or (not end.left and checked.period > graph.least_steps):
        answer = replace(answer, reason=f"the search stopped: {stop or deadline.reason}")
    return _concluded(replace(answer, interrupted=stop == "interrupted", seconds=deadline.elapsed), options)


def _why_impossible(options: Scheduling, least_steps: int, ceiling: int) -> str:
    if options.max_steps and options.max_steps < least_steps:
        return (
            f"with one ancilla for each check, a round takes at least {least_steps} steps. An ancilla needs one for "
            "each qubit of its check and two more, and a qubit needs one for each of its checks"
        )
    if (options.min_circuit_distance or 0) > ceiling:
        return f"the code has a logical operator on {ceiling} qubit(s), and so many faults defeat any round"
    return ""


def _best_round(
    code: Code, wanted: Wanted, options: Scheduling, workers: int, deadline: Deadline, aim: int
) -> tuple[Candidate | None, str]:
    """Each worker has its own seed. With it comes what stopped them, unless that was the time or their own end."""
    first_seed, best, stop = (options.seed or 0) * workers, None, ""
    jobs = [Job("rounds", _search, (code, wanted, first_seed + index)) for index in range(workers)]
    try:
        with closing(run_jobs(jobs, workers, deadline)) as events:
            for _, kind, value in events:
                if kind == FAILED:
                    stop = f"a worker failed: {value}"
                elif kind == PROGRESS and (best is None or value.rank(wanted) < best.rank(wanted)):
                    best = value
                    _say_of(best, options.say)
                    if best.lower >= aim:
                        break
    except KeyboardInterrupt:
        stop = "interrupted"
    return best, stop


def _say_of(best: Candidate, say: Callable[[str], None]) -> None:
    say(f"best so far: {best.round.period} steps" + (f", circuit distance at most {best.upper}" if best.upper else ""))


def _search(code: Code, wanted: Wanted, seed: int) -> None:
    for candidate in better_rounds(code, wanted, seed):
        report(candidate)


def _concluded(answer: Schedule, options: Scheduling) -> Schedule:
    distance, steps = answer.circuit_distance, answer.steps or 0
    if options.max_steps and steps > options.max_steps:
        return replace(answer, reason=f"no round of {options.max_steps} steps was found. This is the shortest that was")
    if (options.min_circuit_distance or 1) > (distance.lower if distance else 1):
        return replace(
            answer, reason=f"no round was proved to have a circuit distance of {options.min_circuit_distance}"
        )
    warnings = []
    if distance and distance.upper < (answer.code_distance or 0):
        warnings.append(
            f"{distance.upper} fault(s) defeat this round, while the lightest logical operator found is on "
            f"{answer.code_distance} qubits. With one ancilla for each check, hook errors can lose distance. More "
            "steps, or flag qubits, may keep it"
        )
    return replace(answer, status="found", warnings=tuple(warnings))
