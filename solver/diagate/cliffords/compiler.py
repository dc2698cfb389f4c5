"""From factorisations to circuits: try the most promising, and then spend the time on the best."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from diagate.backends.messages import Job
from diagate.backends.pool import Deadline
from diagate.cliffords import jobs
from diagate.cliffords.depth_estimates import DepthEstimates
from diagate.cliffords.factorisation import Factor, Plan
from diagate.cliffords.frames import Frame, depth_of_ending, frames_of, kind_that_would_do
from diagate.cliffords.free_gates import has_form_of_free_gate
from diagate.cliffords.shortlist import worth_trying
from diagate.cliffords.stages import ShallowStage, in_basis, with_target
from diagate.errors import TooLargeError
from diagate.linalg.square import Matrix, identity
from diagate.logs import log
from diagate.options.records import STAGE_KINDS
from diagate.results.findings import Generator
from diagate.results.gadget import CliffordStage
from diagate.search.complete.linear import on_fixed_cells
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.group import Growth
from diagate.search.optimiser.loop import optimise
from diagate.search.optimiser.objectives import FewestErrors
from diagate.search.plan.scheduler import Scheduler
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task
from diagate.search.stops import Cause, Stop, first_of
from diagate.search.strategy import Strategy

# All of these were chosen by trial on the bicycle codes. A step gets so many seconds, or this share of a time limit if
# that is less: each basis's layers, factoring, and asking whether one layer can make a stage.
FOR_LAYERS, FOR_FACTORING, FOR_ONE_LAYER = (8.0, 0.12), (10.0, 0.15), (3.0, 0.05)
# The same for finding free gates, for only saying that one would have done, and for one layer of CNOTs.
FOR_FREE_GATES, FOR_HINT, FOR_CNOTS = (10.0, 0.3), (2.0, 0.05), (15.0, 0.4)
# The tries of factoring are this work over the matrix's size to the power 1.5, up to the most.
FACTORING_WORK, MOST_TRIES = 2e5, 2500
MOST_GAINED_LAYERS = 2


class Compiler:
    """``tasks`` has, for each basis, the question with no target. ``best`` is good at any moment.

    Stages of the ``kinds`` are allowed besides. A plan then may have CNOTs, and one of the ``endings`` after it.
    """

    def __init__(
        self,
        tasks: Mapping[str, Task],
        matrix: Matrix,
        kinds: Collection[str],
        workers: int,
        deadline: Deadline,
        progress: Callable[[str], None],
    ) -> None:
        self.tasks, self._matrix, self._kinds, self._workers = dict(tasks), matrix, kinds, workers
        self._deadline, self._progress = deadline, progress
        self._estimates = {basis: DepthEstimates(task.code) for basis, task in tasks.items()}
        self._layers: dict[str, list[Generator]] = {basis: [] for basis in tasks}
        self._has_all_layers = dict.fromkeys(tasks, False)
        self._frames = [Frame(matrix)]
        self.plans: list[Plan] = []
        self.endings: dict[Plan, CliffordStage | None] = {}
        # The kind of a stage that would have been the whole target.
        self.missed_kind = ""
        self.searches: dict[Factor, ShallowStage] = {}
        self._for_errors: dict[Factor, FewestErrors] = {}
        self.ruled_out: RuledOut | None = None
        self.stops: list[Stop] = []
        self.has_factored = False
        # Under a connectivity, for each basis: log2 of the number of logical gates that its edges allow, Paulis aside.
        self.allowed_counts: dict[str, int] = {}

    @property
    def best(self) -> Plan | None:
        plan = min(self.plans, key=self._standing, default=None)
        return plan if plan is not None and math.isfinite(self._depth_of(plan)) else None

    def run(self) -> None:
        """It raises KeyboardInterrupt, whichever step that ends."""
        self._study_constraints()
        if self.ruled_out:
            return
        self._study_other_kinds()
        if (whole := self.best) is not None and self._depth_of(whole) <= max(1, len(whole)):
            return
        # Any plan will do as a first answer.
        self._open(self._factored(1, self._deadline)[:1])
        if not self.plans and (refusal := first_of(Cause.TOO_LARGE, self.stops)):
            raise TooLargeError(refusal.words)
        if (first := self.best) is not None and self._depth_of(first) <= len({basis for basis, _ in first}):
            return
        for basis in "zx":
            self._find_layers(basis)
        tries = min(MOST_TRIES, max(jobs.FIRST_TRIES, int(FACTORING_WORK / len(self._matrix) ** 1.5)))
        factoring = self._part(*FOR_FACTORING)
        tried = worth_trying(self._factored(tries, factoring) or self.plans, self._estimates)
        self.has_factored = bool(factoring.left)
        self._open(tried)
        if len(tried) > 1:
            self._improve(tried, is_trial=True)
        if tried:
            self._try_single_layers(min(tried, key=self._depth_of), FOR_ONE_LAYER)
            self._improve(tried, is_trial=False)

    def lower_errors(self, p: float, deadline: Deadline) -> None:
        """Of each stage of the best plan, which may gain a layer or two for that."""
        for factor in dict.fromkeys(self.best or ()):
            search = self.searches[factor]
            if search.best is not None:
                task = search.task.at_depth(search.best.candidate.circuit.depth + MOST_GAINED_LAYERS)
                self._for_errors[factor] = FewestErrors(task, 1, search.best, p)
        scheduler = Scheduler(self._workers, deadline, self._progress)
        optimise(scheduler, lambda: list(self._for_errors.values()))
        self.stops += [stop for stop in scheduler.stops if stop.cause is not Cause.TIME_LIMIT]

    def circuit_of(self, factor: Factor) -> Found | None:
        return self._for_errors.get(factor, self.searches[factor]).best

    def _depth_of(self, plan: Plan) -> float:
        depths = (self.searches[factor].value if factor in self.searches else math.inf for factor in plan)
        return sum(depths) + depth_of_ending(self.endings.get(plan))

    def _standing(self, plan: Plan) -> tuple[float, ...]:
        """The least depth, then the fewest stages, and then the largest fault distance."""
        found = [self.searches[factor].best for factor in plan if factor in self.searches]
        return self._depth_of(plan), len(plan), -min((one.proved_distance for one in found if one), default=0)

    def _part(self, seconds: float, share: float) -> Deadline:
        return self._deadline.at_most(min(seconds, share * self._deadline.limit))

    @contextmanager
    def _scheduler(self, deadline: Deadline) -> Iterator[Scheduler]:
        with Scheduler(self._workers, deadline, self._progress) as scheduler:
            yield scheduler
        self.stops += [stop for stop in scheduler.stops if stop.cause is not Cause.TIME_LIMIT]

    def _last_value(self, job: Job, deadline: Deadline, default: Any) -> Any:
        with self._scheduler(deadline) as scheduler:
            scheduler.add([job])
            for news in scheduler.news():
                default = default if news.value is None else news.value
        return default

    def _study_constraints(self) -> None:
        if self.tasks["z"].question.min_fault_distance > 1:
            # If even doing nothing lacks the fault distance, so does every circuit.
            idling = with_target(self.tasks["z"], ())
            answer = self._last_value(Job("the code's distance", on_fixed_cells, (idling,)), self._deadline, None)
            self.ruled_out = answer if isinstance(answer, RuledOut) else None
        for basis, task in self.tasks.items():
            if task.question.connectivity is not None:
                allowed = self._last_value(Job("gates on the edges", jobs.allowed_forms, (task,)), self._deadline, None)
                self._estimates[basis] = DepthEstimates(task.code, (), allowed or [])
                if allowed is not None:
                    self.allowed_counts[basis] = len(allowed)

    def _study_other_kinds(self) -> None:
        """Frames that need no diagonal stage become plans at once."""
        arguments = self.tasks["z"], self._matrix, self._kinds
        if len(self._kinds) < len(STAGE_KINDS) and has_form_of_free_gate(self._matrix):
            job = Job("a free gate that is not allowed", kind_that_would_do, arguments)
            self.missed_kind = self._last_value(job, self._part(*FOR_HINT), "")
        if not self._kinds:
            return
        for frame in self._last_value(Job("free gates", frames_of, arguments), self._part(*FOR_FREE_GATES), []):
            cnots = (*frame.before, *frame.after)
            if cnots and not self._open_cnots(cnots):
                continue
            self._frames.append(frame)
            if frame.core == identity(len(self._matrix)):
                self.plans.append(cnots)
                self.endings[cnots] = frame.ending

    def _open_cnots(self, stages: Plan) -> bool:
        """Each is one layer if it can be. Says whether all have a circuit."""
        for basis, _ in stages:
            if basis not in self.tasks:
                self.tasks[basis] = task = in_basis(self.tasks["z"], basis)
                self._estimates[basis], self._has_all_layers[basis] = DepthEstimates(task.code), False
        self._open_stages(stages)
        self._try_single_layers(stages, FOR_CNOTS)
        for factor in stages:
            if (search := self.searches[factor]).best and search.value == 1:
                self._estimates[factor.basis].note_layer(factor.form, search.best.candidate.cells[0])
        return all(math.isfinite(self.searches[factor].value) for factor in stages)

    def _factored(self, tries: int, deadline: Deadline) -> list[Plan]:
        self._progress("factoring the target")
        job = Job("factoring", jobs.factor, (self._frames, self._estimates, tries, self.tasks["z"].seed))
        self.endings |= (endings := dict(self._last_value(job, deadline, [])))
        return list(endings)

    def _find_layers(self, basis: str) -> None:
        task = self.tasks[basis]
        growth = Growth(task.for_any_layer(), self._workers, self._part(*FOR_LAYERS), self._progress, None)
        with suppress(TooLargeError):
            group = growth.group()
            if group.interrupted:
                raise KeyboardInterrupt
            self._has_all_layers[basis] = group.complete
        job = Job("images of the layers", jobs.layers_with_images, (growth.task, growth.layers))
        self._layers[basis] = self._last_value(job, self._part(*FOR_LAYERS), growth.layers)
        self._estimates[basis] = DepthEstimates(task.code, self._layers[basis], self._estimates[basis].allowed)
        log.info("basis %s: %d products of few layers are listed", basis, len(self._estimates[basis].products))

    def _open(self, plans: list[Plan]) -> None:
        self.plans += plans
        self._open_stages(factor for plan in plans for factor in plan)

    def _open_stages(self, factors: Iterable[Factor]) -> None:
        """Give each the circuits that need no search."""
        search_of = {}
        for factor in dict.fromkeys(factors):
            (basis, form), estimates = factor, self._estimates[factor.basis]
            search = self.searches.setdefault(factor, ShallowStage(with_target(self.tasks[basis], form)))
            layers: list[Generator] = []
            if estimates.is_in_group(form):
                cells = estimates.cells_for(form)
                layers = [layer for layer in self._layers[basis] if cells is None or layer.cells in ((), *cells)]
            elif self._has_all_layers[basis]:
                search.least = 2
            if layers or search.best is None:
                search_of[Job("first circuits", jobs.open_stage, (self.tasks[basis], form, layers))] = search
        with self._scheduler(self._deadline) as scheduler:
            scheduler.add(search_of)
            for news in scheduler.news():
                if isinstance(news.value, Found):
                    search_of[news.job].offer(news.value)
                elif isinstance(news.value, Task):
                    search_of[news.job].task = news.value

    def _try_single_layers(self, plan: Plan, time: tuple[float, float]) -> None:
        """A stage may be one layer that the group's search had no need to meet."""
        for search in dict.fromkeys(self.searches[factor] for factor in plan):
            if search.least > 1 or search.is_settled:
                continue
            strategy = Strategy("auto", self._workers, self._part(*time), self._progress)
            with suppress(TooLargeError):
                outcome = strategy.settle(search.task.at_depth(1))
                if outcome.interrupted:
                    raise KeyboardInterrupt
                if isinstance(outcome, Found):
                    search.offer(outcome)
                elif isinstance(outcome, RuledOut):
                    search.least = 2

    def _improve(self, tried: list[Plan], is_trial: bool) -> None:
        """A trial gives each stage one short run. Otherwise the shallowest plan's stages get them until they stall."""

        def current() -> list[ShallowStage]:
            # Among plans that still lack a circuit, the first looks cheapest.
            plans = tried if is_trial else [min(tried, key=self._depth_of)]
            return [self.searches[factor] for plan in plans for factor in plan]

        for search in self.searches.values():
            search.is_on_trial = is_trial
        scheduler = Scheduler(self._workers, self._deadline, self._progress)
        optimise(scheduler, current)
        self.stops += [stop for stop in scheduler.stops if stop.cause is not Cause.TIME_LIMIT]
