"""A simulation from start to end: plan, resume, sample, save and draw."""

from __future__ import annotations

import math
import os
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from diagate.backends.cluster import cluster_size
from diagate.backends.messages import Job
from diagate.backends.pool import Deadline, final_value, worker_count
from diagate.codes.code import Code
from diagate.errors import DiagateError, Undecided
from diagate.evidence.fault_distance import with_fault_distances
from diagate.experiments.api import setup_in_time
from diagate.experiments.choice import setup_of
from diagate.experiments.circuits.non_clifford import require_exact
from diagate.experiments.circuits.setup import Setup
from diagate.experiments.distance import Effort, measured_distance, narrowing_distance
from diagate.experiments.subjects import gadget_for
from diagate.extras import reveal_plotting_libraries
from diagate.files import PathLike, require_distinct
from diagate.io.codes.loader import load_instance
from diagate.io.pictures import figures
from diagate.options.records import DEFAULT_RATE, Simulating
from diagate.results.circuit_distances import CircuitDistance
from diagate.results.gadget import Gadget
from diagate.results.rates import Simulation
from diagate.simulation.counts import read_entries, totals
from diagate.simulation.curves import draw_curves
from diagate.simulation.leading_order.api import leading_order
from diagate.simulation.plan import Plan, plan_of
from diagate.simulation.run_counts import RunCounts
from diagate.simulation.time_shares import Quota, Workers, sample_all

# For a run that is given no shots, errors or time limit. A hundred errors fix a rate to about a fifth.
DEFAULT_QUOTA, DEFAULT_SECONDS = Quota(shots=1_000_000, errors=100), 60
# What is kept of a time limit for the report, or for that and a picture: these seconds, or this share if that is less.
CLOSING_SECONDS, DRAWING_SECONDS, CLOSING_SHARE = 0.3, 1.5, 0.2
# On more qubits, building the experiments may pass a time limit, so a child process does it.
MOST_INLINE_QUBITS = 100
# The fault distance may take this share of a time limit, and so may the circuit distance.
DISTANCE_SHARE = 0.15
# The circuit distance has about two seconds of work. With more places for a fault, a child process does it.
DISTANCE_WORK, MOST_DISTANCE_SECONDS, MOST_INLINE_SITES = 6e8, 20, 2000
SAMPLING_OPTIONS = "decoder", "shots", "max_errors", "scheduler", "csv", "plot"


def simulate(given: Any, circuit: Any, options: Simulating, started: float) -> Simulation:
    """Of a result or its file, if there is no ``circuit``; and otherwise of that circuit on the ``given`` Code.

    A Code with no circuit is a memory.
    """
    if options.leading_order:
        return _with_leading_order(given, circuit, options, started)
    quota, deadline = _limits(options, started)
    require_distinct({"the CSV": options.csv, "the plot": options.plot})
    earlier = [] if options.csv is None else read_entries(options.csv)
    with tempfile.TemporaryDirectory() as scratch:
        can_send = not any(map(_is_stream, (given, circuit, options.schedule, options.noise)))
        code = _code_of(given) if options.time_limit is not None and can_send else None
        arguments = given, circuit, replace(options, progress=None), Path(scratch)
        if code is None or code.n * (options.copies or 1) <= MOST_INLINE_QUBITS:
            gadget, plan = _prepared(*arguments)
        elif prepared := final_value(Job("building the experiments", _prepared, arguments), deadline):
            gadget, plan = prepared
        else:
            return _without_experiments(code, deadline)
        options.say("measuring the fault distance")
        gadget = with_fault_distances(gadget, deadline, DISTANCE_SHARE)
        run_counts = RunCounts(plan, gadget.fault_distance, earlier, quota, options)
        options.say("bounding the circuit distance")
        circuit_distance = _circuit_distance(replace(plan.setup, gadget=gadget.taking_time()), options, deadline)
        end = deadline.keeping_back(DRAWING_SECONDS if options.plot else CLOSING_SECONDS, CLOSING_SHARE)
        reason, interrupted, failed = "", False, False
        try:
            sample_all(list(run_counts.tasks), quota, _workers(options, end), end, run_counts.record)
            if not all(point.is_finished(quota) for point in run_counts.tasks):
                reason = deadline.reason
        except KeyboardInterrupt:
            reason, interrupted = "interrupted", True
        except Undecided as error:
            reason, failed = f"a worker failed at {error}", True
        finally:
            run_counts.save()
    notes = () if options.plot is None else _drawn(run_counts, options.plot)
    return replace(
        _described(replace(plan.setup, gadget=gadget.taking_time()), plan.postselect),
        circuit_distance=circuit_distance,
        decoder="none" if plan.postselect else plan.decoder.name,
        seed=options.seed,
        points=run_counts.points(),
        reason=reason,
        warnings=gadget.warnings + plan.setup.round.notes + plan.warnings + notes,
        seconds=deadline.elapsed,
        sampling_seconds=sum(point.busy_seconds for point in run_counts.tasks),
        interrupted=interrupted,
        failed=failed,
    )


def _described(setup: Setup, postselect: bool) -> Simulation:
    """With no figures yet."""
    gadget = setup.gadget
    return Simulation(
        code=gadget.code,
        basis=gadget.basis,
        action=gadget.action_text(),
        depth=len(gadget.steps),
        fault_distance=gadget.fault_distance,
        rounds=setup.rounds,
        round=setup.round.description,
        steps=setup.round.period,
        noise=setup.noise.name,
        decoder="none" if postselect else "the best possible",
        postselect=postselect,
        non_clifford=gadget.level > 2,
        points=(),
        warnings=setup.warnings,
    )


def _with_leading_order(given: Any, circuit: Any, options: Simulating, started: float) -> Simulation:
    for name in SAMPLING_OPTIONS:
        if getattr(options, name) is not None:
            raise DiagateError(f"{name} is for sampling, and the leading order takes no shots. Leave it out")
    deadline = Deadline(options.time_limit or DEFAULT_SECONDS, started)
    end, gadget = deadline.keeping_back(CLOSING_SECONDS, CLOSING_SHARE), gadget_for(given, circuit, options)
    is_level_3 = gadget.level > 2
    if is_level_3 and options.rounds:
        raise DiagateError("at level 3 the leading order is known only for the gate alone. Give --rounds 0")
    gadget = with_fault_distances(gadget.taking_time(), deadline, DISTANCE_SHARE)
    setup = setup_of(gadget.in_z_basis(), options, 0) if is_level_3 else setup_in_time(gadget, options, end)
    if setup is None:
        return _without_experiments(gadget.code, deadline)
    if is_level_3:
        require_exact(setup)
    options.say("listing the lightest sets of faults")
    term, reason = leading_order(setup, options, end)
    return replace(
        _described(replace(setup, gadget=gadget), options.postselect or is_level_3),
        leading_order=term,
        reason=reason,
        seconds=deadline.elapsed,
        interrupted=reason == "interrupted",
    )


def _circuit_distance(setup: Setup, options: Simulating, deadline: Deadline) -> CircuitDistance | None:
    if setup.gadget.level > 2:
        return None
    effort = Effort(work=DISTANCE_WORK)
    # There may be no faults that defeat it, or too many to search, and its rates are wanted all the same.
    with suppress(DiagateError):
        if setup.round.qubits * setup.step_count <= MOST_INLINE_SITES:
            return list(narrowing_distance(setup, effort))[-1]
        end = deadline.share(DISTANCE_SHARE).at_most(MOST_DISTANCE_SECONDS)
        measured = measured_distance(setup, effort._replace(threads=worker_count(options.workers)), end)
        if measured.interrupted:
            raise KeyboardInterrupt
        return measured.distance
    return None


def _workers(options: Simulating, deadline: Deadline) -> Workers:
    if options.scheduler is None or options.workers:
        return Workers(worker_count(options.workers), options.scheduler)
    return Workers(cluster_size(options.scheduler, deadline), options.scheduler)


def _drawn(run_counts: RunCounts, path: PathLike) -> tuple[str, ...]:
    """Returns warnings. The rates took long to get, so no trouble with the picture may lose them."""
    try:
        figures.save_figure(draw_curves(totals(run_counts.entries).values()), path)
    except (DiagateError, ValueError) as error:  # the second is matplotlib's
        return (f"the plot is not drawn: {error}",)
    except KeyboardInterrupt:
        return ("the plot is not drawn: interrupted",)
    blank = [f"{point.experiment} at p = {point.p:g}" for point in run_counts.points() if not point.kept]
    notes = [f"the plot has no rate for {', '.join(blank)}, where no shot was accepted"] if blank else []
    if any(not point.p for point in run_counts.points()):
        notes.append("the plot leaves out p = 0, which has no place on a logarithmic axis")
    return tuple(notes)


def _prepared(given: Any, circuit: Any, options: Simulating, scratch: Path) -> tuple[Gadget, Plan]:
    reveal_plotting_libraries()
    gadget = gadget_for(given, circuit, options)
    return gadget, plan_of(gadget, cast(tuple[float, ...], options.p or (DEFAULT_RATE,)), options, scratch)


def _without_experiments(code: Code, deadline: Deadline) -> Simulation:
    reason = (
        "building the experiments failed" if deadline.left else f"{deadline.reason}, while building the experiments"
    )
    return Simulation(
        code=code,
        basis="z",
        action="not checked",
        depth=0,
        fault_distance=None,
        rounds=0,
        round="none",
        decoder="none",
        postselect=False,
        points=(),
        reason=reason,
        seconds=deadline.elapsed,
    )


def _is_stream(given: Any) -> bool:
    """Standard input or a pipe, which only this process can read, and only once."""
    if not isinstance(given, str | os.PathLike):
        return False
    is_special = os.path.exists(given) and not os.path.isfile(given)
    return is_special or str(given) == "-" or str(given).startswith("/dev/")


def _code_of(given: Any) -> Code | None:
    """None for what is no result, which is then refused with the reason."""
    if isinstance(given, str | os.PathLike):
        with suppress(DiagateError):
            return load_instance(given).code
    return given if isinstance(given, Code) else getattr(given, "code", None)


def _limits(options: Simulating, started: float) -> tuple[Quota, Deadline]:
    if options.shots is None and options.max_errors is None and options.time_limit is None:
        return DEFAULT_QUOTA, Deadline(DEFAULT_SECONDS, started)
    return Quota(options.shots or math.inf, options.max_errors or math.inf), Deadline(options.time_limit, started)
