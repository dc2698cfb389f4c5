"""From factorisations to circuits: try the most promising, and then spend the time on the best."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from diagate.backends.messages import Job, report
from diagate.backends.running import Deadline
from diagate.cliffords.factoring import Factor, Plan, factorisations, price_of
from diagate.cliffords.forms import form_of, gates_of
from diagate.cliffords.prices import Prices
from diagate.cliffords.stages import StageSearch, in_plain_basis, with_target
from diagate.errors import TooLargeError
from diagate.linalg.bits import Basis
from diagate.linalg.square import Matrix, flattened
from diagate.logs import log
from diagate.operators.circuit import Circuit
from diagate.options.records import Allowed
from diagate.results.findings import Generator
from diagate.search.complete.linear import on_overlapping_cells
from diagate.search.finders.canonical import find_canonical
from diagate.search.finders.decoding.goal import USUAL_PATIENCE
from diagate.search.finders.layers.compiling import compiled, with_images
from diagate.search.finders.layers.shaping import Shaper
from diagate.search.group import Growth
from diagate.search.plan.scheduler import News, Scheduler
from diagate.search.problem.circuits import needs_proof, proved_safe
from diagate.search.problem.found import Candidate, Found
from diagate.search.problem.task import Task
from diagate.search.stops import Cause, Stop
from diagate.transversal.api import logical_gates

# All of these were chosen by trial on the bicycle codes.
# Each basis's layers get so many seconds, or this share of a time limit if that is less.
GROUP_SECONDS, GROUP_SHARE = 8.0, 0.12
# The work of factoring, in tries on one logical qubit; its fewest tries; and the most time, as above.
FACTORING_WORK, FEWEST_TRIES, MOST_TRIES = 2e5, 40, 2500
FACTORING_SECONDS, FACTORING_SHARE = 10.0, 0.15
# Several factorisations get a short trial, until they have so many stages to search, or look so much dearer.
MOST_TRIED_STAGES, MOST_TRIED_PLANS, DEARER = 6, 8, 1.35
TRIAL_PATIENCE = 1.0
# The best one's stages are searched until so many decoders in a row gain nothing: with no time limit, and with one.
STALE_DECODERS, STALE_DECODERS_IN_TIME = 1, 3
# A safe circuit takes more luck than a shallow one.
STALE_DECODERS_FOR_SAFETY = 3


class Compiler:
    """``tasks`` has, for each basis, the question with no target. ``best`` is good at any moment."""

    def __init__(
        self,
        tasks: Mapping[str, Task],
        matrix: Matrix,
        workers: int,
        deadline: Deadline,
        progress: Callable[[str], None],
    ) -> None:
        self._tasks, self._matrix, self._workers = tasks, matrix, workers
        self._deadline, self._progress = deadline, progress
        self._prices = {basis: Prices(task.code) for basis, task in tasks.items()}
        self._layers: dict[str, list[Generator]] = {basis: [] for basis in tasks}
        self._is_whole = dict.fromkeys(tasks, False)
        self._plans: list[Plan] = []
        self.searches: dict[Factor, StageSearch] = {}
        self.stops: list[Stop] = []

    @property
    def best(self) -> Plan | None:
        plan = min(self._plans, key=self._standing, default=None)
        return plan if plan is not None and math.isfinite(self._depth_of(plan)) else None

    @property
    def has_plans(self) -> bool:
        return bool(self._plans)

    def run(self) -> None:
        """It raises KeyboardInterrupt, whichever step that ends."""
        for basis, task in self._tasks.items():
            if task.question.connectivity is not None:
                allowed = self._last_value(Job("gates on the edges", _allowed_forms, (task,)), self._deadline, [])
                self._prices[basis] = Prices(task.code, (), allowed)
        self._open(self._factored(FEWEST_TRIES, self._deadline)[:1])
        bases = {basis for plan in self._plans for basis, _ in plan}
        if self.best is not None and self._depth_of(self.best) <= len(bases):
            return
        for basis in self._tasks:
            self._find_layers(basis)
        tries = min(MOST_TRIES, max(FEWEST_TRIES, int(FACTORING_WORK / len(self._matrix) ** 1.5)))
        plans = self._factored(tries, self._part(FACTORING_SECONDS, FACTORING_SHARE))
        self._open(tried := self._worth_trying(plans or self._plans), again=True)
        if len(tried) > 1:
            self._decode(lambda: tried, lambda search: not search.started, lambda _: TRIAL_PATIENCE)
        self._decode(
            lambda: [self._leading(tried)], self._is_hopeful, lambda one: USUAL_PATIENCE * 2 ** max(0, one.stale)
        )

    def _depth_of(self, plan: Plan) -> float:
        return sum(self.searches[factor].depth for factor in plan)

    def _standing(self, plan: Plan) -> tuple[float, ...]:
        """The least depth, then the fewest stages, and then the safest."""
        found = [self.searches[factor].best for factor in plan]
        return self._depth_of(plan), len(plan), -min((one.proved_distance for one in found if one), default=0)

    def _leading(self, tried: list[Plan]) -> Plan:
        """Of those that lack a circuit for some stage, the one that looks cheapest."""
        return min(tried, key=lambda plan: self._standing(plan)[0])

    def _is_hopeful(self, search: StageSearch) -> bool:
        most = STALE_DECODERS_IN_TIME if self._deadline.is_set else STALE_DECODERS
        if math.isinf(search.depth):
            return self._deadline.is_set or search.stale < STALE_DECODERS_FOR_SAFETY
        return search.stale < most

    def _part(self, seconds: float, share: float) -> Deadline:
        return self._deadline.at_most(min(seconds, share * self._deadline.limit))

    def _events(self, jobs: Iterable[Job], deadline: Deadline, take: Callable[[News, Scheduler], None]) -> None:
        with Scheduler(self._workers, deadline, self._progress) as scheduler:
            scheduler.add(jobs)
            for news in scheduler.news():
                take(news, scheduler)
        self.stops += [stop for stop in scheduler.stops if stop.cause is not Cause.TIME_LIMIT]

    def _factored(self, tries: int, deadline: Deadline) -> list[Plan]:
        self._progress("factoring the target")
        job = Job("factoring", _factor, (self._matrix, self._prices, tries, self._tasks["z"].seed))
        return self._last_value(job, deadline, [])

    def _last_value(self, job: Job, deadline: Deadline, default: Any) -> Any:
        values = [default]
        self._events([job], deadline, lambda news, _: values.append(news.value or values[-1]))
        return values[-1]

    def _find_layers(self, basis: str) -> None:
        deadline = self._part(GROUP_SECONDS, GROUP_SHARE)
        growth = Growth(self._tasks[basis].for_any_layer(), self._workers, deadline, self._progress, None)
        with suppress(TooLargeError):
            group = growth.group()
            if group.interrupted:
                raise KeyboardInterrupt
            self._is_whole[basis] = group.complete
        job = Job("images of the layers", _with_images, (growth.task, growth.layers))
        self._layers[basis] = self._last_value(job, self._part(GROUP_SECONDS, GROUP_SHARE), growth.layers)
        self._prices[basis] = Prices(self._tasks[basis].code, self._layers[basis], self._prices[basis].allowed)
        log.info("basis %s: %d products of few layers are listed", basis, len(self._prices[basis].products))

    def _worth_trying(self, plans: Sequence[Plan]) -> list[Plan]:
        """The prices are rough, so the cheapest of each number of searched stages comes before any second one."""

        def searched(plan: Plan) -> list[Factor]:
            return [factor for factor in plan if not self._prices[factor.basis].cells_for(factor.form)]

        if not plans:
            return []
        limit = DEARER * price_of(plans[0], self._prices)
        firsts = {len(searched(plan)): plan for plan in reversed(plans)}
        chosen: list[Plan] = []
        stages: set[Factor] = set()
        for plan in dict.fromkeys([*sorted(firsts.values(), key=plans.index), *plans]):
            wider = stages.union(searched(plan))
            is_news = not chosen or wider != stages or plan in firsts.values()
            fits = len(wider) <= MOST_TRIED_STAGES and len(chosen) < MOST_TRIED_PLANS
            if is_news and fits and price_of(plan, self._prices) <= limit:
                log.info("trying %d stages, which may take %.0f layers", len(plan), price_of(plan, self._prices))
                chosen.append(plan)
                stages = wider
        return chosen

    def _open(self, plans: list[Plan], again: bool = False) -> None:
        """Give each stage the circuits that need no search. With layers known, a stage may be opened ``again``."""
        factor_of = {}
        for factor in dict.fromkeys(factor for plan in plans for factor in plan):
            prices, task = self._prices[factor.basis], self._tasks[factor.basis]
            search = self.searches.setdefault(factor, StageSearch(with_target(task, factor.form)))
            layers: list[Generator] = []
            if prices.is_in_group(factor.form):
                cells = prices.cells_for(factor.form)
                layers = [one for one in self._layers[factor.basis] if cells is None or one.cells in ((), *cells)]
            elif self._is_whole[factor.basis]:
                search.least = 2
            if layers or search.best is None or not again:
                factor_of[Job("first circuits", _open_stage, (task, factor.form, layers))] = factor
        self._plans += plans

        def take(news: News, _: Scheduler) -> None:
            search = self.searches[factor_of[news.job]]
            if isinstance(news.value, Found):
                search.offer(news.value)
            elif isinstance(news.value, Task):
                search.task = news.value

        self._events(factor_of, self._deadline, take)

    def _decode(
        self,
        plans: Callable[[], list[Plan]],
        wants: Callable[[StageSearch], bool],
        patience: Callable[[StageSearch], float],
    ) -> None:
        """Run decoders on the stages of the ``plans``, for as long as any ``wants`` one."""
        search_of: dict[Job, StageSearch] = {}

        def next_jobs(idle_workers: int) -> Iterable[Job]:
            for _ in range(idle_workers):
                own = (self.searches[factor] for plan in plans() for factor in plan)
                if wanting := [search for search in own if not search.is_settled and wants(search)]:
                    busy = list(search_of.values())
                    search = min(wanting, key=lambda search: (busy.count(search), search.started, -search.depth))
                    search_of[job := search.decoder(patience(search))] = search
                    yield job

        def take(news: News, scheduler: Scheduler) -> None:
            search = search_of[news.job]
            if isinstance(news.value, Found):
                search.offer(news.value)
            if news.has_ended:
                del search_of[news.job]
                search.stale += 1
                search.has_failed = news.stop is not None
            is_over = search.is_settled or (news.has_ended and not wants(search))
            for job in [job for job, own in search_of.items() if own is search and is_over]:
                scheduler.cancel(job)
                del search_of[job]
            if self.best is not None:
                self._progress(f"best depth so far: {self._depth_of(self.best)}, in {len(self.best)} stage(s)")
            scheduler.add(next_jobs(scheduler.idle_workers))

        if self._plans:
            self._events(list(next_jobs(self._workers)), self._deadline, take)


def _factor(matrix: Matrix, prices: Mapping[str, Prices], tries: int, seed: int) -> list[Plan]:
    """A first answer comes at once, in case the time runs out."""
    if tries > FEWEST_TRIES:
        report(factorisations(matrix, prices, FEWEST_TRIES, seed))
    return factorisations(matrix, prices, tries, seed)


def _allowed_forms(task: Task) -> list[Matrix]:
    """Those that gates on the connectivity's edges can make, in any depth."""
    group = logical_gates(task.code, Allowed(level=2, supports=task.question.connectivity))
    spanned, forms = Basis(), (form_of(generator.action, task.code.k) for generator in group)
    return [form for form in forms if spanned.add(flattened(form))]


def _with_images(task: Task, layers: list[Generator]) -> list[Generator]:
    return with_images(Shaper(task.code, task.question), layers, task.symmetries)


def _open_stage(task: Task, form: Matrix, layers: list[Generator]) -> Task:
    """Reports the product of the ``layers``, if there are any, and the canonical circuit. Returns the task to
    search."""
    if layers:
        product = compiled(task.for_any_layer(), layers, gates_of(form), ())
        candidate = Candidate(Circuit.of(one.circuit.gates for one in product), tuple(one.cells for one in product))
        _report_graded(task, Found("layers", "a product of logical layers", candidate))
    plain = in_plain_basis(task := task.presolved(), form).presolved()
    if task.question.connectivity is None:
        found: object = find_canonical(plain.unguarded())
    else:
        found = on_overlapping_cells(plain.unguarded())
    if isinstance(found, Found):
        _report_graded(task, found)
    return plain


def _report_graded(task: Task, found: Found) -> None:
    faults = proved_safe(task, found.candidate) if needs_proof(task) else None
    report(replace(found, faults=faults))
