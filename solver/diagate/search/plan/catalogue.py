"""Every method of the back end auto, once. Of methods with the same gain, the one that is listed first starts first."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from diagate.search import group_steps
from diagate.search.complete.checkwise.search import HEAVIEST_CHECK, search_check_by_check
from diagate.search.complete.linear import on_fixed_cells, on_overlapping_cells
from diagate.search.complete.residue import residue_search
from diagate.search.complete.solver import BriefSat, SolverSearch, probe_then_solve, rule_out_any_gates
from diagate.search.complete.trilinear.search import BriefForms, search_forms, suits_forms
from diagate.search.finders.aligned import find_aligned
from diagate.search.finders.canonical import find_canonical
from diagate.search.finders.distance_search.portfolio import maximise_distance
from diagate.search.finders.error_search import minimise_errors
from diagate.search.finders.flats import find_on_flats
from diagate.search.finders.involutions import find_by_involution
from diagate.search.finders.layers.products import improve_as_product
from diagate.search.finders.local_search.goal import Aim, Goal
from diagate.search.finders.local_search.portfolio import minimise_depth
from diagate.search.finders.orbits import find_on_orbits
from diagate.search.finders.zx_dualities import find_by_duality
from diagate.search.plan.method import Cost, Gain, LeftOut, Method, Prospect, Purpose, Situation, Spare
from diagate.search.problem.cells import allows_every_gate, cell_count, is_one_narrow_layer
from diagate.search.problem.circuits import needs_proof
from diagate.search.problem.task import Task
from diagate.search.steps import Certifier, Opener

# These were chosen by trial, on the suites hard, deep and groups.
# A solver settles a search over so few cells in a moment, and one over ten times as many in some seconds.
VERY_FEW_CELLS, FEW_CELLS = 300, 3000
# Past this a complete search has no hope of raising a bound, and only fills memory.
MOST_BOUNDING_CELLS = 60_000
# Past this size a matching that probing has not pruned only fills memory. Probing ends in SAT anyway.
MOST_UNPRUNED_QUBITS = 300
# SAT's first turn, where it takes turns with the local search.
FIRST_CONFLICTS = 50_000
# The terms that the top level tries, where it goes ahead of another method. A code with one logical qubit has one.
FIRST_TERMS = 4
# The steps of the search check by check: about half a minute.
CHECKWISE_STEPS = 2.5e7
# With Z-checks as light as a surface code's it mostly has no answer.
CROWDED_CHECK = 4
# With more logical qubits, the search of the trilinear form seldom ends on a large code.
FEW_LOGICALS = 12
# Checks hide a code's symmetry if they have this weight, and its square is this share of the qubits, up to so many.
HEAVY_CHECK, DENSE_SHARE, MOST_DENSE_QUBITS = 8, 0.5, 1024
# A check that sees a flat is odd on 8 of its parities, mostly in as many cells. Past so many qubits, they are too many.
FLAT_CHECK, MOST_FLAT_QUBITS = 8, 100


def _cost_of_cells(task: Task) -> Cost:
    cells = cell_count(task)
    if cells <= VERY_FEW_CELLS:
        return Cost.TINY
    if cells <= FEW_CELLS or task.most_gates == 0:
        return Cost.SMALL
    return Cost.LARGE


def _hopeless_beside_local_search(situation: Situation) -> LeftOut | None:
    cells = cell_count(situation.task)
    if situation.is_beside_local_search and needs_proof(situation.task) and cells > FEW_CELLS:
        return LeftOut("past depth one it knows nothing of faults, and there are too many circuits to rule out all")
    if situation.purpose is Purpose.BOUND and cells > MOST_BOUNDING_CELLS:
        return LeftOut(f"{cells:,.0f} cells are too many to raise a bound")
    return None


def _heaviest_x_check(task: Task) -> int:
    checks = task.presolve.whole.x_checks if task.presolve else task.code.x_checks
    return max(map(len, checks), default=0)


def _involutions(situation: Situation) -> Prospect | LeftOut:
    task, weight = situation.task, _heaviest_x_check(situation.task)
    if task.question.partition is not None or task.question.depth > 1 or task.most_gates is not None:
        return LeftOut("it is for one layer with free cells")
    if weight < HEAVY_CHECK or not task.code.n <= min(MOST_DENSE_QUBITS, weight**2 / DENSE_SHARE):
        return LeftOut("it is for heavy checks, which may hide the code's symmetry")
    if task.question.level != 2 or _cost_of_cells(task) is Cost.TINY:
        return LeftOut("it is for level 2, on too many qubits for a quick complete search")
    return Prospect(Gain.LIKELY, Cost.SMALL, "heavy checks may hide the code's symmetry")


def _check_by_check(situation: Situation) -> Prospect | LeftOut:
    task = situation.task
    if not is_one_narrow_layer(task):
        return LeftOut("it is for level 3 and width 3, at depth one")
    if _heaviest_x_check(task) > HEAVIEST_CHECK:
        return LeftOut("the X-checks are too heavy")
    z_checks = task.presolve.whole.z_checks if task.presolve else task.code.z_checks
    if min(map(len, z_checks), default=0) <= CROWDED_CHECK:
        if situation.is_beside_local_search and task.code.k > FEW_LOGICALS:
            return Prospect(Gain.LIKELY, Cost.SMALL, "it ends, and the trilinear form has too many terms to go first")
        return Prospect(Gain.GOOD, Cost.SMALL, "it may give a no at level 3, though some Z-checks are very light")
    why = "it gives a no at level 3 on most codes with sparse checks"
    return Prospect(Gain.LIKELY, Cost.SMALL, why, before_local_search=situation.purpose is Purpose.BESIDE_LOCAL_SEARCH)


def _flats(situation: Situation) -> Prospect | LeftOut:
    task = situation.task
    if not is_one_narrow_layer(task):
        return LeftOut("it is for level 3 and width 3, at depth one")
    if task.question.gates == "cp":
        return LeftOut("its gates are rotations")
    if situation.is_beside_local_search:
        return LeftOut("the local search does the finding")
    if _heaviest_x_check(task) < FLAT_CHECK or task.code.n > MOST_FLAT_QUBITS:
        return LeftOut("it is for small codes with heavy checks")
    return Prospect(Gain.GOOD, Cost.SMALL, "it finds the simplest gates that have no symmetry")


def _probing(situation: Situation) -> Prospect | LeftOut:
    if not situation.task.is_matching:
        return LeftOut("it is for any gates of level 2 and width 2, at depth one")
    cost = min(Cost.SMALL, _cost_of_cells(situation.task))
    return Prospect(Gain.LIKELY, cost, "a layer is a matching, where it is the best way to a yes and to a no")


def _probing_any_gates(situation: Situation) -> Prospect | LeftOut:
    if situation.task.is_matching or not situation.task.relaxed().is_matching:
        return LeftOut("it is for a question that is narrower than a matching")
    if situation.workers == 1:
        return LeftOut("it may not end, and would keep the one worker from the complete search")
    cost = min(Cost.SMALL, _cost_of_cells(situation.task))
    return Prospect(Gain.LIKELY, cost, "a no for any gates is a no for these")


def _matchings(situation: Situation) -> Prospect | LeftOut:
    task = situation.task
    if task.is_matching or not task.as_matching().is_matching or cell_count(task) <= FEW_CELLS:
        return LeftOut("it is for a large group of layers that are wider than matchings")
    if situation.workers == 1:
        return LeftOut("it may not end, and would keep the one worker from the complete search")
    return Prospect(Gain.FAIR, Cost.LARGE, "matchings are quick to find, and are among the layers")


def _trilinear_form(situation: Situation) -> Prospect | LeftOut:
    task = situation.task
    if not suits_forms(task):
        return LeftOut("it is for level 3 and width 3, at depth one")
    if hopeless := _hopeless_beside_local_search(situation):
        return hopeless
    if situation.purpose is Purpose.BOUND and situation.workers == 1:
        return LeftOut("it may not end, and would keep the one worker from the local search")
    cost = min(Cost.SMALL, _cost_of_cells(task))
    # Beside the local search, that does the finding.
    gain = Gain.LIKELY if situation.is_beside_local_search else Gain.FAIR
    return Prospect(gain, cost, "it is the best way to a no at level 3")


def _trilinear_form_briefly(situation: Situation) -> Prospect | LeftOut:
    has_finder_ahead = situation.purpose in (Purpose.SETTLE, Purpose.SETTLE_WITH_PROOF)
    if not suits_forms(situation.task) or not has_finder_ahead:
        return LeftOut("it is for level 3, where a finder would first spend seconds on orbits")
    if situation.workers > 1 and situation.task.code.k > 1:
        return LeftOut("there are several terms, and another worker can take them all")
    return Prospect(Gain.LIKELY, Cost.SMALL, "many a no at level 3 takes a moment, and orbits cannot give one")


def _orbits(situation: Situation) -> Prospect | LeftOut:
    task = situation.task
    if task.question.partition is not None:
        return LeftOut("the cells are given")
    if hopeless := _hopeless_beside_local_search(situation):
        return hopeless
    is_extra = situation.is_beside_local_search or situation.purpose is Purpose.GROW
    if is_extra and (task.is_matching or cell_count(task) <= FEW_CELLS):
        return LeftOut("a complete search is quick enough")
    return Prospect(Gain.GOOD, Cost.LARGE, "a symmetric circuit is far quicker to find")


def _sat(situation: Situation) -> Prospect | LeftOut:
    task = situation.task
    if task.is_matching and (task.code.n > MOST_UNPRUNED_QUBITS or situation.is_beside_local_search):
        return LeftOut("probing ends in SAT, on far fewer pairs")
    if hopeless := _hopeless_beside_local_search(situation):
        return hopeless
    has_own_worker = situation.workers > 1 and cell_count(task) <= FEW_CELLS
    if situation.local_search_waits and not has_own_worker:
        return Prospect(Gain.SLIM, _cost_of_cells(task), "it is complete, and takes turns", FIRST_CONFLICTS)
    return Prospect(Gain.SLIM, _cost_of_cells(task), "it is complete")


def _cpsat(situation: Situation) -> Prospect | LeftOut:
    task = situation.task
    if situation.is_beside_local_search:
        return LeftOut("only one complete search runs beside the local search")
    if task.is_matching and (task.code.n > MOST_UNPRUNED_QUBITS or situation.purpose is Purpose.GROW):
        return LeftOut("probing ends in SAT, on far fewer pairs")
    return Prospect(Gain.SLIM, _cost_of_cells(task), "it is complete, and sometimes quicker than SAT")


def _residue(situation: Situation) -> Prospect | LeftOut:
    return Prospect(Gain.SLIM, _cost_of_cells(situation.task), "it is complete, and needs no solver")


def _always(why: str) -> Callable[[Situation], Prospect]:
    return lambda situation: Prospect(Gain.LIKELY, Cost.TINY, why)


def _with_free_cells(why: str) -> Callable[[Situation], Prospect | LeftOut]:
    def prospect(situation: Situation) -> Prospect | LeftOut:
        if situation.task.question.partition is not None:
            return LeftOut("the cells are given")
        return Prospect(Gain.LIKELY, Cost.TINY, why)

    return prospect


def _canonical(situation: Situation) -> Prospect | LeftOut:
    if not allows_every_gate(situation.task):
        return LeftOut("it may need gates that are not allowed")
    return _with_free_cells("it gives any action, at some depth")(situation)


def _overlapping_cells(situation: Situation) -> Prospect | LeftOut:
    if allows_every_gate(situation.task):
        return LeftOut("every gate is allowed")
    return _with_free_cells("it may rule out every depth")(situation)


def _products(situation: Situation) -> Prospect | LeftOut:
    if not situation.is_first_run:
        return LeftOut("it gives the same in every run")
    return Prospect(Gain.LIKELY, Cost.SMALL, "a few logical layers may make the target")


def _is_steered_by_faults(goal: Goal | None) -> bool:
    return goal is not None and goal.aim is not Aim.GATES and goal.distance > 1


def _is_steered_by_errors(goal: Goal | None) -> bool:
    return goal is not None and goal.aim is Aim.ERRORS


def _fewer_errors(situation: Situation) -> Prospect | LeftOut:
    if not _is_steered_by_errors(situation.goal):
        return LeftOut("the error rate is not aimed at")
    return Prospect(Gain.GOOD, Cost.SMALL, "it is steered by an estimate of each circuit's error rate")


def _fewer_layers(situation: Situation) -> Prospect | LeftOut:
    if _is_steered_by_faults(situation.goal) or _is_steered_by_errors(situation.goal):
        return LeftOut("it knows nothing of faults")
    return Prospect(Gain.GOOD, Cost.SMALL, "it finds circuits of any depth on codes of any size")


def _larger_distance(situation: Situation) -> Prospect | LeftOut:
    if not _is_steered_by_faults(situation.goal):
        return LeftOut("no fault distance is aimed at")
    return Prospect(Gain.GOOD, Cost.SMALL, "it is steered by the faults that defeat each circuit")


METHODS = [
    Method(
        name="fixed cells",
        prospect=_always("single qubits, or the given cells, take one linear solve"),
        opener=Opener(on_fixed_cells, is_optional=False),
    ),
    Method(
        name="blockwise gates",
        prospect=_with_free_cells("the same qubits of each block may do"),
        opener=Opener(find_aligned),
    ),
    Method(
        name="ZX-dualities",
        prospect=_with_free_cells("a fold-transversal gate takes one linear solve"),
        opener=Opener(find_by_duality),
    ),
    Method(
        name="ZX-dualities of the lightest checks",
        prospect=_with_free_cells("the given checks may hide the code's symmetry"),
        opener=Opener(find_by_duality, needs_presolve=True),
    ),
    Method(name="canonical circuit", prospect=_canonical, opener=Opener(find_canonical, needs_presolve=True)),
    Method(
        name="overlapping cells", prospect=_overlapping_cells, opener=Opener(on_overlapping_cells, needs_presolve=True)
    ),
    Method(name="products of layers", prospect=_products, improver=improve_as_product),
    Method(name="depth minimisation", prospect=_fewer_layers, improver=minimise_depth),
    Method(name="fault distance maximisation", prospect=_larger_distance, improver=maximise_distance),
    Method(name="error minimisation", prospect=_fewer_errors, improver=minimise_errors),
    Method(name="involutions", prospect=_involutions, finder=find_by_involution, grower=group_steps.by_involutions),
    Method(
        name="probing",
        prospect=_probing,
        decider=probe_then_solve,
        certifier=Certifier("probing"),
        grower=group_steps.Exhaustively("probing"),
    ),
    Method(
        name="probing for any gates",
        prospect=_probing_any_gates,
        decider=rule_out_any_gates,
        certifier=Certifier("probing"),
    ),
    Method(
        name="check by check", prospect=_check_by_check, decider=partial(search_check_by_check, steps=CHECKWISE_STEPS)
    ),
    Method(
        name="trilinear form, briefly",
        prospect=_trilinear_form_briefly,
        decider=BriefForms(FIRST_TERMS),
        certifier=Certifier("forms", FIRST_TERMS),
    ),
    Method(name="flats", prospect=_flats, finder=find_on_flats),
    Method(name="orbits", prospect=_orbits, finder=find_on_orbits, grower=group_steps.on_orbits, spare=Spare.PATIENCE),
    Method(name="matchings", prospect=_matchings, grower=group_steps.by_matchings),
    Method(name="trilinear form", prospect=_trilinear_form, decider=search_forms, certifier=Certifier("forms")),
    Method(
        name="sat",
        prospect=_sat,
        decider=SolverSearch("sat"),
        brief=BriefSat,
        certifier=Certifier("sat"),
        grower=group_steps.Exhaustively("sat"),
        lists_cells=True,
        spare=Spare.SEEDS,
    ),
    Method(
        name="cpsat",
        prospect=_cpsat,
        decider=SolverSearch("cpsat"),
        grower=group_steps.Exhaustively("cpsat"),
        lists_cells=True,
        spare=Spare.THREADS,
    ),
    Method(name="residue", prospect=_residue, decider=residue_search, lists_cells=True, is_fallback=True),
]
