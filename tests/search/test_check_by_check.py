"""The level-3 search that works check by check, against brute force and against planted gates."""

import random
from collections import Counter
from itertools import combinations, product

import pytest

import diagate
from diagate.codes.light_logicals import light_logical_supports
from diagate.linalg.bits import dependencies
from diagate.search.complete.checkwise.covered_supports import Budget, CoveredSupports
from diagate.search.complete.checkwise.search import has_joined_solutions, local_solutions, search_check_by_check
from diagate.search.complete.checkwise.shapes import Shape
from diagate.search.complete.checkwise.stabilizers import light_stabilizers
from diagate.symmetry.groups import moved
from faulting import logical_errors
from oracle import mask, random_code, random_stabilizer_code, shuffled, support, xor_span
from planting import encoded_in_parities
from searching import oracle_solutions, task_of

PLENTY = 1e12


def presolved(code, **options):
    return task_of(code, {"level": 3} | options).presolved()


def z_stabilizers(code):
    return xor_span(map(mask, code.z_checks)) - {0}


@pytest.mark.parametrize("code", [*range(25), "toric:3", "steane", "reed-muller:4", "rotated-surface:5"], ids=str)
def test_the_list_of_light_stabilizers_is_complete(code):
    code = random_code(code, 10, 18) if isinstance(code, int) else diagate.load(code)
    task, every = presolved(code), z_stabilizers(code)
    for weight in 3, 6, 8:
        light = [word for word in every if word.bit_count() <= weight]
        least = {word for word in light if not any(other != word == other | word for other in light)}
        orbits, _ = light_stabilizers(task.light.whole, task.symmetries, weight, PLENTY)
        assert least <= {mask(word) for orbit in orbits for word in orbit} <= set(light)


@pytest.mark.parametrize("seed", range(20))
def test_the_list_of_supports_is_complete(seed):
    code, shape = random_code(seed, 11, 13), Shape(2 + seed % 3, 7 + seed % 4)
    every, wanted = z_stabilizers(code), set()
    for qubits in range(2**code.n):
        if qubits.bit_count() <= shape.qubits:
            inside = [word for word in every if word | qubits == qubits]
            is_covered = mask({qubit for word in inside for qubit in support(word)}) == qubits
            if is_covered and len(inside) + 1 >= 2**shape.stabilizers:
                wanted.add(qubits)
    assert set(CoveredSupports(presolved(code).light.whole, [], Budget(PLENTY)).of_shape(shape)) == wanted


def partitions(qubits):
    if not qubits:
        yield []
        return
    for size in 0, 1, 2:
        for others in combinations(qubits[1:], size):
            for rest in partitions([qubit for qubit in qubits[1:] if qubit not in others]):
                yield [mask([qubits[0], *others]), *rest]


def solutions_by_brute_force(code, checks):
    """For each partition and check: the sets of odd parities, in distinct classes, whose squares sum to 0."""
    rows = list(map(mask, [*checks, *code.x_logicals]))
    classes = [mask(at for at, row in enumerate(rows) if (row & word).bit_count() % 2) for word in range(2**code.n)]
    squares = [sum(one << len(rows) * at for at in support(one)) for one in classes]
    parities = {
        cell: [word for word in range(2**code.n) if word | cell == cell]
        for cell in range(2**code.n)
        if cell.bit_count() <= 3
    }
    solutions = set()
    for cells, check in product(partitions(list(range(code.n))), range(len(checks))):
        odd = [word for cell in cells for word in parities[cell] if classes[word] >> check & 1]
        for choice in xor_span(dependencies(squares[word] for word in odd)) - {0}:
            chosen = frozenset(odd[at] for at in support(choice))
            if len({classes[word] for word in chosen}) == len(chosen):
                solutions.add((mask(checks[check]), chosen))
    return solutions


def listed_solutions(task):
    """With their images under the symmetries."""
    checks = task.light.whole.x_checks
    found = [
        (checks[check], *solution)
        for check, solutions in local_solutions(task, Budget(PLENTY))
        for solution in solutions
    ]
    seen = set()
    for check, *solution in found:
        if (key := (mask(check), frozenset(map(mask, solution)))) not in seen:
            seen.add(key)
            found += ([moved(qubits, symmetry) for qubits in (check, *solution)] for symmetry in task.symmetries)
    return seen


def joined(solutions, checks):
    """Those whose every parity is in such a local solution at each check that it is odd on."""
    while True:
        places = {(check, parity) for check, solution in solutions for parity in solution}
        loose = {
            parity
            for _, parity in places
            if any((check & parity).bit_count() % 2 and (check, parity) not in places for check in map(mask, checks))
        }
        if not loose:
            return solutions
        solutions = {(check, solution) for check, solution in solutions if loose.isdisjoint(solution)}


def test_the_solutions_and_those_that_can_be_joined_are_as_brute_force_says():
    kinds = Counter()
    for seed in range(120):
        task = presolved(random_code(seed, 7, 8 + (seed % 4 == 0)))
        checks = task.light.whole.x_checks
        solutions = solutions_by_brute_force(task.code, checks)
        assert listed_solutions(task) == solutions, seed
        are_joined = has_joined_solutions(task, Budget(PLENTY))
        assert are_joined == bool(joined(solutions, checks)), seed
        kinds[bool(solutions), are_joined] += 1
    assert len(kinds) == 3 and min(kinds.values()) >= 3, kinds


@pytest.mark.parametrize("code", ["toric:3", "toric:4", "steane", "hypercube:3", "reed-muller:4", "bicycle:72"])
def test_symmetry_loses_no_support(code):
    task, shape = presolved(diagate.load(code)), Shape(3, 15 if code == "bicycle:72" else 9)
    every, few = (
        set(CoveredSupports(task.light.whole, own, Budget(PLENTY)).of_shape(shape)) for own in ([], task.symmetries)
    )
    waiting = list(few)
    for covered in waiting:
        images = {mask(symmetry[support(covered)].tolist()) for symmetry in task.symmetries} - few
        few |= images
        waiting += images
    assert few == every


@pytest.mark.parametrize("batch", range(4))
def test_no_is_never_said_of_a_gate_that_exists(batch):
    refusals = 0
    for seed in range(25 * batch, 25 * batch + 25):
        code = random_stabilizer_code(seed) if seed % 3 == 0 else random_code(seed, 5, 7)
        task = presolved(code, min_cell_distance=1 + seed % 2)
        if search_check_by_check(task, PLENTY):
            refusals += 1
            assert next(oracle_solutions(task), None) is None
    assert refusals


@pytest.mark.parametrize("outer", ["hypercube:3", "reed-muller:4", "morphed:10"])
@pytest.mark.parametrize("seed", range(6))
def test_a_planted_gate_shows_as_a_solution(outer, seed):
    """Each qubit of a code with a gate of level 3 becomes a parity. No check is added, so the checks stay light."""
    code = diagate.load(outer)
    if outer != "morphed:10":
        code = encoded_in_parities(code, seed, spare=0, mixing=False)
    task = presolved(shuffled(code, seed))
    assert any(solutions for _, solutions in local_solutions(task, Budget(PLENTY)))
    assert search_check_by_check(task, PLENTY) is None


@pytest.mark.parametrize("code", ["hypercube:3", "reed-muller:4", "morphed:10"])
def test_the_solutions_of_a_known_gate_can_be_joined(code):
    assert has_joined_solutions(presolved(shuffled(diagate.load(code))), Budget(PLENTY))


@pytest.mark.parametrize("size", [10, 12, 14, 16])
def test_what_the_proof_says_of_self_dual_codes(size):
    """A local solution's relations hold one with no word of weight 2. A walk over neighbouring codes meets every
    kind."""
    chance, words, seen = random.Random(size), xor_span(3 << at for at in range(0, size, 2)), 0
    for _ in range(400):
        if (new := chance.getrandbits(size)).bit_count() % 2 or new in words:
            continue
        kept = {word for word in words if (word & new).bit_count() % 2 == 0}
        words = kept | {word ^ new for word in kept}
        if all(word.bit_count() != 2 for word in words):
            planes = [word for word in words if word.bit_count() == 4]
            sixes = {a | b for a, b in combinations(planes, 2) if a & b}
            assert any(not a & b for a, b in combinations(sixes, 2))
            # At 12, the words of weight 4 are just the unions of two of six pairs.
            assert size != 12 or (len(planes), len({a & b for a, b in combinations(planes, 2)} - {0})) == (15, 6)
            seen += 1
    assert bool(seen) == (size > 10)


@pytest.mark.parametrize("code", ["bicycle:72", "bicycle:144"])
def test_it_settles_bicycle_codes(code):
    """The search for terms of the top level gave the same answers, with certificates."""
    result = diagate.solve(shuffled(diagate.load(code)), level=3, workers=1)
    assert (result.status, result.backend) == ("impossible", "checkwise")


def test_out_of_work_it_says_nothing():
    assert search_check_by_check(presolved(diagate.load("bicycle:144")), 100) is None


@pytest.mark.parametrize("seed", range(40))
def test_cells_that_hold_a_logical(seed):
    code = random_stabilizer_code(seed) if seed % 2 else random_code(seed, 5, 9)
    logicals = {x | z for x, parts in logical_errors(code).items() for z in parts}
    for width in 2, 3:
        listed = set(map(mask, light_logical_supports(code, width)))
        for cell in map(mask, combinations(range(code.n), width)):
            assert any(one | cell == cell for one in listed) == any(one | cell == cell for one in logicals)
