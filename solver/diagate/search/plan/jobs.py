"""From the catalogue to jobs, the likeliest first."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from diagate.backends.messages import Job
from diagate.logs import log
from diagate.results.findings import Generator
from diagate.search import group_steps
from diagate.search.finders.local_search.goal import Goal
from diagate.search.plan import catalogue
from diagate.search.plan.method import Cost, LeftOut, Method, Prospect, Purpose, Situation, Spare
from diagate.search.problem.task import Task
from diagate.search.steps import Drafting, run_certifier, run_decider, run_finder, run_improvers, run_opening

# More copies of one solver than this seldom help, so further workers go to CP-SAT.
MOST_EXTRA_SEEDS = 8
# Each turn of a method that gave up has so many times the effort. Past the most, it goes on to its end.
EFFORT_GROWTH, MOST_EFFORT = 4, 10**8
# The local searches' seeds are this far apart, so that runs with nearby seeds share none.
SEED_SPACING = 1000


@dataclass(frozen=True)
class Choice:
    """A method that is to run, with the task that it gets."""

    method: Method
    prospect: Prospect
    task: Task

    def with_more_effort(self) -> Choice:
        effort = self.prospect.effort
        more = effort * EFFORT_GROWTH if effort and effort < MOST_EFFORT else None
        return replace(self, prospect=replace(self.prospect, effort=more))


def plan(situation: Situation, fallbacks: bool = False) -> list[Choice]:
    """The methods that apply, the likeliest first; or those for when one of them has failed."""
    log.info("choosing methods %s, for %s", situation.purpose.value, situation.task.question)
    choices = []
    for method in catalogue.METHODS:
        if method.is_fallback != fallbacks or not method.serves(situation.purpose):
            continue
        prospect = method.prospect(situation)
        if isinstance(prospect, LeftOut):
            log.info("%s: left out, as %s", method.name, prospect.why)
        else:
            log.info("%s: chosen, as %s", method.name, prospect.why)
            choices.append(Choice(method, prospect, situation.task))
    choices.sort(key=lambda choice: choice.prospect.gain)
    if situation.purpose in (Purpose.SETTLE, Purpose.SETTLE_WITH_PROOF):
        return _on_all_workers(choices, situation)
    return choices


def _on_all_workers(choices: list[Choice], situation: Situation) -> list[Choice]:
    """Half of the spare workers go to other seeds, and the rest to threads. A certificate is written by one alone."""
    task = situation.task
    spare = max(0, situation.workers - len(choices)) if situation.purpose is Purpose.SETTLE else 0
    seeds = min(spare // 2, MOST_EXTRA_SEEDS)
    threads = {Spare.THREADS: 1 + spare - seeds, Spare.PATIENCE: situation.workers}
    first, extra = [], []
    for choice in choices:
        first.append(replace(choice, task=replace(task, threads=threads.get(choice.method.spare, task.threads))))
        if choice.method.spare is Spare.SEEDS:
            extra += [replace(choice, task=replace(task, seed=task.seed + 1 + index)) for index in range(seeds)]
    return first + extra


def least_cost(choices: Sequence[Choice]) -> Cost:
    return min((choice.prospect.cost for choice in choices), default=Cost.LARGE)


def searching(choice: Choice, drafting: Drafting | None = None) -> Job:
    """With ``drafting``, a method that can rule a circuit out does so with a certificate."""
    method, task, effort = choice.method, choice.task, choice.prospect.effort
    if drafting and method.certifier:
        return Job(method.name, run_certifier, (method.certifier, task, drafting, method.lists_cells))
    if method.finder:
        return Job(method.name, run_finder, (method.finder, task))
    decider = method.brief(effort) if method.brief and effort else method.decider
    return Job(method.name, run_decider, (decider, task, method.lists_cells))


def growing_from(layers: Sequence[Generator], choice: Choice) -> Job:
    return Job(choice.method.name, group_steps.run_grower, (choice.method.grower, choice.task, layers))


def opening(task: Task) -> Job:
    """What needs no search. It comes before every plan, and presolves the task for the methods after it."""
    openers = [choice.method.opener for choice in plan(Situation(task, Purpose.OPEN, 1))]
    return Job("linear algebra", run_opening, (task, openers))


def opening_of_group(task: Task) -> Job:
    return Job("linear algebra and ZX-dualities", group_steps.run_grower, (group_steps.without_search, task, ()))


def local_search(task: Task, goal: Goal, number: int) -> Job:
    """Runs are numbered from 0 as they start."""
    choices = plan(Situation(task, Purpose.IMPROVE, 1, goal=goal, is_first_run=number == 0))
    seeded = replace(task, seed=task.seed + SEED_SPACING * number)
    return Job("local search", run_improvers, (seeded, goal, [choice.method.improver for choice in choices]))
