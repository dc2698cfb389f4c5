"""The counts of one run: what it resumes from, shows as progress, and adds to the CSV."""

from __future__ import annotations

import time
from typing import Any

from diagate.options.records import Simulating
from diagate.results.faults import FaultDistance
from diagate.results.rates import Point
from diagate.simulation.counts import Counts, Entry, append_entries, new_entry, totals
from diagate.simulation.planning import Plan, Task
from diagate.simulation.sharing import Quota, Tally

# A run that is killed outright loses at most so much.
SAVING_SECONDS = 5.0


class Ledger:
    """``entries`` are the CSV's rows, with those that this run has saved."""

    def __init__(
        self, plan: Plan, fault_distance: FaultDistance | None, earlier: list[Entry], quota: Quota, options: Simulating
    ) -> None:
        self._plan, self.fault_distance, self._quota, self._options = plan, fault_distance, quota, options
        resumed = totals(earlier)
        self.tasks: dict[Tally, Task] = {}
        self._rows: dict[Tally, Entry] = {}
        # The gate and idling stand side by side, at each rate.
        for task in sorted(plan.tasks, key=lambda task: task.p):
            # Sinter refuses rows with one strong_id and different metadata, so a point keeps what it first had.
            row = resumed.get(task.key) or new_entry(plan.decoder.name, task.key, self._metadata(task))
            tally = Tally(f"{task.experiment}, p = {task.p:g}", task.make, task.arguments, row.counts)
            self.tasks[tally], self._rows[tally] = task, row
        self.entries = list(earlier)
        self._unsaved: dict[Tally, Counts] = {}
        self._saved_at = time.monotonic()

    def record(self, tally: Tally, counts: Counts) -> None:
        self._unsaved[tally] = self._unsaved.get(tally, Counts()) + counts
        finished = sum(other.is_finished(self._quota) for other in self.tasks)
        so_far = f"{tally.counts.errors:,} error(s) in {tally.counts.shots:,} shots"
        self._options.say(f"{finished} of {len(self.tasks)} points done; {tally.name}: {so_far}")
        if time.monotonic() > self._saved_at + SAVING_SECONDS:
            self.save()

    def save(self) -> None:
        # These are taken before they are written, so that Ctrl-C in between cannot have them counted twice.
        unsaved, self._unsaved = self._unsaved, {}
        entries = [self._rows[tally]._replace(counts=counts) for tally, counts in unsaved.items() if counts.shots]
        self.entries += entries
        self._saved_at = time.monotonic()
        if entries and self._options.csv is not None:
            append_entries(self._options.csv, entries)

    def points(self) -> tuple[Point, ...]:
        return tuple(
            Point(task.experiment, task.p, tally.counts.shots, tally.counts.discards, tally.counts.errors)
            for tally, task in self.tasks.items()
        )

    def _metadata(self, task: Task) -> dict[str, Any]:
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
        }
        if task.experiment == "gate":
            facts |= {
                "action": setup.gadget.action_text(),
                "fault_distance": str(self.fault_distance or "not measured"),
            }
        return facts
