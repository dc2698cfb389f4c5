"""From paths, back ends and seeds to the runs of a sweep."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from diagate.backends.pool import worker_count
from diagate.bench.circuits import Saved, is_circuit_of_another, saved_circuit
from diagate.bench.suites import SUITES, Case
from diagate.errors import DiagateError, brief, one_of, positive_number, whole_number
from diagate.io.codes.instances import Instance
from diagate.io.codes.loader import load_blocks, load_instance
from diagate.limits import MAX_SEED
from diagate.options.records import Search
from diagate.search.api import backend_name
from diagate.search.problem.task import make_task
from diagate.sweeps.code_lists import code_files

DEFAULT_SECONDS = 60.0
MOST_SEEDS = 10_000
# In place of a back end: auto with a certificate, which is then checked.
PROOF = "proof"


@dataclass(frozen=True)
class Limits:
    seconds: float | None
    memory_mib: float
    workers: int | None

    def __post_init__(self) -> None:
        positive_number("time_limit", 1 if self.seconds is None else self.seconds)
        positive_number("memory_limit", self.memory_mib)
        worker_count(self.workers)


@dataclass(frozen=True)
class Run:
    """``source`` tells instances apart. The instance travels whole, so a cluster needs no shared files."""

    source: str
    name: str
    case: Case
    instance: Instance | None
    limits: Limits
    broken: str = ""
    backend: str = "auto"
    seed: int = 0
    saved: Saved | None = None

    def identity(self) -> dict[str, Any]:
        return {
            "instance": self.name,
            "source": self.source,
            "backend": self.backend,
            "seed": self.seed,
            "time_limit": self.limits.seconds,
        }


def backend_names(given: Sequence[str] | None) -> list[str]:
    """A command may hold commas, so dimacs:COMMAND takes the rest of its option."""
    names = [name.strip() for text in given or ["auto"] for name in re.findall(r"\s*dimacs:.*|[^,]+", text)]
    return list(dict.fromkeys(name if name == PROOF else backend_name(name) for name in names or [""]))


def seed_list(listed: str | None, count: int | None) -> list[int]:
    if count is not None:
        if listed is not None:
            raise DiagateError("give --seed or --seeds, not both")
        return list(range(whole_number("seeds", count, 1, MOST_SEEDS)))
    words = (listed or "0").replace(",", " ").split()
    if not words or not all(re.fullmatch("[0-9]{1,18}", word) for word in words):
        raise DiagateError(f"seeds must be whole numbers parted by commas, not {brief(listed)}")
    return list(dict.fromkeys(whole_number("seed", int(word), 0, MAX_SEED) for word in words))


def plan(
    paths: Sequence[str],
    backends: Sequence[str],
    seeds: Sequence[int],
    limits: Limits,
    out: str,
    width: int | None = None,
    grade: bool = False,
    clifford: bool = False,
    search: Search | None = None,
) -> list[Run]:
    """Commands other than solve have no back ends, so they run once a seed. A ``width`` asks for each whole group,
    ``grade`` for the fault distance of each file's circuit, and ``clifford`` for the group of both bases.
    A ``search`` takes the place of each instance's own."""
    if [grade, clifford, width is not None].count(True) > 1:
        raise DiagateError("give only one of --grade, --clifford and --gates-width")
    if grade and (missing := [path for path in paths if not os.path.exists(path)]):
        raise DiagateError(f"{missing[0]}: --grade takes files and folders, and this is neither")
    instances = {run.source: run for path in paths for run in _instances(path, limits, out, grade)}
    if search is not None and any(search.given()):
        instances = {source: _with_search(run, search) for source, run in instances.items()}
    if width is not None:
        instances = {source: _for_group(run, whole_number("gates_width", width)) for source, run in instances.items()}
    if clifford:
        instances = {source: _for_cliffords(run) for source, run in instances.items()}
    return [
        replace(run, backend=backend, seed=seed)
        for run in instances.values()
        for seed in seeds
        for backend in _backends_for(run, backends)
    ]


def _backends_for(run: Run, backends: Sequence[str]) -> Sequence[str]:
    return backends if run.case.command[0] == "solve" else ["auto"]


def _with_search(run: Run, search: Search) -> Run:
    if run.case.command[0] != "solve":
        raise DiagateError(f"{run.name} is not a search, so it takes no level or cell distance")
    words = " ".join(f"{name}={value}" for name, value in search.given())
    instance = run.instance and replace(run.instance, search=search)
    return replace(
        run, source=f"{run.source} {words}", case=replace(run.case, expect=None, goal=None), instance=instance
    )


def _for_cliffords(run: Run) -> Run:
    case, instance = Case(None, None, expect=None, command=("clifford",)), run.instance and Instance(run.instance.code)
    return replace(run, source=f"{run.source} clifford", case=case, instance=instance)


def _for_group(run: Run, width: int) -> Run:
    """Of an instance's search, what describes a layer is kept."""
    if run.instance is None and not run.broken:
        raise DiagateError(f"{run.name} has no code, so it has no group")
    search = run.instance.search if run.instance else Search()
    if search.connectivity is not None or search.partition is not None:
        run = replace(run, broken="a sweep of groups takes no connectivity or partition")
    kept = (
        (name, value)
        for name, value in search.given()
        if name in ("level", "gates", "copies", "basis", "min_cell_distance")
    )
    words = (word for name, value in kept for word in (f"--{name.replace('_', '-')}", str(value)))
    case = Case(None, None, expect=None, command=("gates", "--width", str(width), *words), mix=run.case.mix)
    return replace(run, source=f"{run.source} gates --width {width}", case=case)


def _instances(path: str, limits: Limits, out: str, grade: bool) -> Iterator[Run]:
    if path.startswith("suite:") or (path in SUITES and not os.path.exists(path)):
        for case in SUITES[one_of("the suite", path.removeprefix("suite:"), SUITES)]:
            seconds = limits.seconds or case.search.get("time_limit") or max(DEFAULT_SECONDS, 2 * (case.goal or 0))
            yield Run(case.name, case.name, case, _instance_of(case), replace(limits, seconds=seconds))
        return
    if not os.path.exists(path):
        yield _loaded(path, path, load_instance(path), limits)
        return
    files = code_files(Path(path)) if os.path.isdir(path) else [Path(path)]
    if not files:
        raise DiagateError(f"{path}: the folder holds no code files")
    for file in files:
        if file.resolve() == Path(out).resolve() or (grade and is_circuit_of_another(file, files)):
            continue
        # Relative to the rows, so that a sweep resumes from any folder and after a move.
        source = os.path.relpath(file.resolve(), Path(out).resolve().parent)
        source += " check" if grade else ""
        try:
            instance = load_instance(file)
            if grade:
                yield _for_fault_distance(source, file.stem, saved_circuit(file, instance.code), limits)
            else:
                yield _loaded(source, instance.code.name, instance, limits)
        except DiagateError as error:
            yield Run(
                source,
                file.stem,
                Case(None, None, expect=None),
                None,
                replace(limits, seconds=limits.seconds or DEFAULT_SECONDS),
                str(error),
            )


def _instance_of(case: Case) -> Instance | None:
    if case.family is None:
        return None
    code = load_blocks(case.family.split()).code
    target: dict[str, Any] = {"target": case.target_for(code)} if case.target_for else {}
    return Instance(code, Search(**case.search, **target))


def _loaded(source: str, name: str, instance: Instance, limits: Limits) -> Run:
    make_task(instance.code, instance.search)  # a bad search is a broken file
    seconds = limits.seconds or instance.search.time_limit or DEFAULT_SECONDS
    return Run(source, name, Case(None, None, expect=instance.expect), instance, replace(limits, seconds=seconds))


def _for_fault_distance(source: str, name: str, saved: Saved, limits: Limits) -> Run:
    case = Case(None, None, expect=None, command=("check", "--basis", saved.basis))
    limits = replace(limits, seconds=limits.seconds or DEFAULT_SECONDS)
    return Run(source, name, case, Instance(saved.code), limits, saved=saved)
