"""The counts of one run: what it resumes from, shows as progress, and adds to the CSV."""

from __future__ import annotations

import math
import time
from typing import Any

from diagate.options.records import Simulating
from diagate.results.faults import FaultDistance
from diagate.results.rates import Point
from diagate.simulation.counts import Counts, Entry, append_entries, new_entry, totals
from diagate.simulation.plan import Plan, SamplingTask
from diagate.simulation.time_shares import PointCounts, Quota, Seeds

# A run that is killed outright loses at most so much.
SAVING_SECONDS = 5.0
# The shots of one seed have about so many places for a fault in all, and more if few of them have any fault.
PLACES_PER_BLOCK, FEWEST_EXPECTED_FAULTS = 2**20, 1e-6


class RunCounts:
    """``entries`` are the CSV's rows, with those that this run has saved."""

    def __init__(
        self, plan: Plan, fault_distance: FaultDistance | None, earlier: list[Entry], quota: Quota, options: Simulating
    ) -> None:
        self._plan, self.fault_distance, self._quota, self._options = plan, fault_distance, quota, options
        resumed = totals(earlier)
        self.tasks: dict[PointCounts, SamplingTask] = {}
        self._rows: dict[PointCounts, Entry] = {}
        # The gate and idling stand side by side, at each rate.
        for task in sorted(plan.tasks, key=lambda task: task.p):
            # Sinter refuses rows with one strong_id and different metadata, so a point keeps what it first had.
            row = resumed.get(task.key) or new_entry(plan.decoder.name, task.key, self._metadata(task))
            name, seeds = f"{task.experiment}, p = {task.p:g}", self._seeds(task, row.counts)
            point = PointCounts(name, task.make, task.arguments, row.counts, seeds)
            self.tasks[point], self._rows[point] = task, row
        self.entries = list(earlier)
        self._unsaved: dict[PointCounts, Counts] = {}
        self._saved_at = time.monotonic()

    def _seeds(self, task: SamplingTask, resumed: Counts) -> Seeds | None:
        """A run that resumes must not take the same shots again, so its seeds depend on how many there are."""
        if self._options.seed is None:
            return None
        setup = self._plan.setup
        places = setup.round.qubits * setup.step_count
        expected_faults = min(1.0, max(places * task.p, FEWEST_EXPECTED_FAULTS))
        block = math.ceil(PLACES_PER_BLOCK / places / expected_faults)
        return Seeds(f"{self._options.seed} {task.key} {resumed.shots}", block)

    def record(self, point: PointCounts, counts: Counts) -> None:
        self._unsaved[point] = self._unsaved.get(point, Counts()) + counts
        finished = sum(other.is_finished(self._quota) for other in self.tasks)
        so_far = f"{point.counts.errors:,} error(s) in {point.counts.shots:,} shots"
        self._options.say(f"{finished} of {len(self.tasks)} points done; {point.name}: {so_far}")
        if time.monotonic() > self._saved_at + SAVING_SECONDS:
            self.save()

    def save(self) -> None:
        # These are taken before they are written, so that Ctrl-C in between cannot have them counted twice.
        unsaved, self._unsaved = self._unsaved, {}
        entries = [self._rows[point]._replace(counts=counts) for point, counts in unsaved.items() if counts.shots]
        self.entries += entries
        self._saved_at = time.monotonic()
        if entries and self._options.csv is not None:
            append_entries(self._options.csv, entries)

    def points(self) -> tuple[Point, ...]:
        rounds = self._plan.setup.rounds if self._plan.setup.gadget.is_memory else None
        return tuple(
            Point(task.experiment, task.p, point.counts.shots, point.counts.discards, point.counts.errors, rounds)
            for point, task in self.tasks.items()
        )

    def _metadata(self, task: SamplingTask) -> dict[str, Any]:
        setup = self._plan.setup
        code = setup.gadget.code
        facts = {
            "experiment": task.experiment,
            "p": task.p,
            "curve": task.curve,
            "code": f"{code.name} [[{code.n},{code.k}]]".strip(),
            "depth": len(setup.gadget.steps),
            "rounds": setup.rounds,
            "postselect": self._plan.postselect,
            "noise": setup.noise.name,
            "steps": setup.round.period,
        }
        if task.experiment == "gate":
            facts |= {
                "action": setup.gadget.action_text(),
                "fault_distance": str(self.fault_distance or "not measured"),
            }
        return facts
