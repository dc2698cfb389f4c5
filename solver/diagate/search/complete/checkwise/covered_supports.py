"""Every covered support of a shape, up to the code's symmetries (step 4 of the proof)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from diagate.codes.presolve import Light
from diagate.errors import Undecided
from diagate.linalg.bits import Basis, pack, to_machine_words, transposed, unpack
from diagate.linalg.jit import Array
from diagate.search.complete.checkwise.shapes import Shape
from diagate.search.complete.checkwise.stabilizers import light_stabilizers
from diagate.symmetry.groups import transversal

# A plane is a sum of four parities.
HEAVIEST_PLANE = 12
# Of the symmetries. With fewer, some covered supports are searched twice.
MOST_ELEMENTS = 2000


class Budget:
    """A step is about a microsecond. Work is counted and not timed, so that a run can be repeated."""

    # Rough fits to timings. Widening one covered support; comparing it with one machine word of a stabiliser, or with
    # one check.
    SUPPORT, WORD, CHECK = 60, 0.002, 0.2
    # Finding a covered support's leader, and one of its images.
    LEADER, IMAGE = 15, 0.01
    # Setting up the search of a covered support at one check, and trying one filled cell in it.
    SETTING_UP, CELL = 150, 0.08
    # Taking in a local solution, and one image of a parity at a check.
    SOLUTION, PLACE = 20, 8
    # A unit of the work of growing clusters.
    CLUSTERS = 0.0008

    def __init__(self, steps: float) -> None:
        self.left = steps

    def spend(self, steps: float) -> None:
        self.left -= steps
        if self.left < 0:
            raise Undecided("too many sets of few qubits hold many Z-stabilisers")


class CoveredSupports:
    """``classes`` has the class of Z on each qubit: the X-checks and then the X-logicals that it is odd on."""

    def __init__(self, light: Light, symmetries: Sequence[Array], budget: Budget) -> None:
        self._light, self._symmetries, self._budget = light, symmetries, budget
        self.classes = transposed([pack(row) for row in (*light.x_checks, *light.x_logicals)], light.n)
        identity = tuple(range(light.n))
        self._elements = np.array(list(transversal(symmetries, light.n, identity, _composed, MOST_ELEMENTS).values()))
        # For each qubit and element. Their sums only choose among images, so a clash does no harm.
        self._image_hashes = np.random.default_rng(0).integers(2**50, size=light.n)[self._elements.T]
        self._known: dict[Shape, bool] = {}
        self._is_even = all(len(check) % 2 == 0 for check in light.z_checks)
        self._listed_weight = 0
        self._words: list[int] = []
        self._firsts: list[int] = []
        self._packed, self._weights = np.zeros((0, 1), np.uint64), np.zeros(0, np.int64)

    def stabilizer_count(self, qubits: int) -> int:
        """The independent ones on these qubits."""
        return qubits.bit_count() - len(Basis(self.classes[qubit] for qubit in unpack(qubits)))

    def has_shape(self, shape: Shape) -> bool:
        if shape not in self._known:
            self._known[shape] = next(self.of_shape(shape), None) is not None
        return self._known[shape]

    def of_shape(self, shape: Shape) -> Iterator[int]:
        """For a shape of planes, it may leave out covered supports that light stabilisers do not cover."""
        seen, waiting = {0}, [0]
        while waiting:
            qubits = waiting.pop()
            size, count = qubits.bit_count(), self.stabilizer_count(qubits)
            if count >= shape.stabilizers:
                yield qubits
            # The stabilisers that are still to come have, on average, so many of the qubits that are still to come.
            missing = max(1, shape.stabilizers - count)
            most_new = (shape.qubits - size) * 2 ** (missing - 1) // (2**missing - 1)
            heaviest = most_new + size // 2
            if shape.is_of_planes:
                heaviest = min(heaviest, HEAVIEST_PLANE)
            for wider in set(self._widened(qubits, most_new, heaviest)) - seen:
                if (leader := self._leader(wider)) not in seen:
                    waiting.append(leader)
                seen.update((wider, leader))

    def _leader(self, qubits: int) -> int:
        """An image under the symmetries: the same one for a whole orbit, if the group is small enough to list."""
        if len(self._elements) == 1:
            return qubits
        self._budget.spend(Budget.LEADER + Budget.IMAGE * len(self._elements))
        own = list(unpack(qubits))
        return pack(self._elements[self._image_hashes[own].sum(axis=0).argmin(), own].tolist())

    def _widened(self, qubits: int, most_new: int, heaviest: int) -> list[int]:
        if not most_new:
            return []
        # If all the Z-checks have even weight, so have all the stabilisers.
        self._list_up_to(heaviest - heaviest % 2 if self._is_even else heaviest)
        if not qubits:
            return [word for word in self._firsts if word.bit_count() <= most_new]
        end = int(np.searchsorted(self._weights, heaviest, side="right"))
        self._budget.spend(Budget.SUPPORT + Budget.WORD * end * len(self._packed))
        own = to_machine_words([qubits], self._light.n)[0].view(np.uint64)
        new = self._weights[:end].copy()
        for index in np.flatnonzero(own).tolist():
            new -= np.bitwise_count(self._packed[index, :end] & own[index])
        return [qubits | self._words[index] for index in np.flatnonzero((new > 0) & (new <= most_new)).tolist()]

    def _list_up_to(self, weight: int) -> None:
        if weight <= self._listed_weight:
            return
        orbits, work = light_stabilizers(self._light, self._symmetries, weight, self._budget.left / Budget.CLUSTERS)
        self._budget.spend(Budget.CLUSTERS * work)
        self._listed_weight, self._firsts = weight, [pack(orbit[0]) for orbit in orbits]
        self._words = sorted((pack(word) for orbit in orbits for word in orbit), key=int.bit_count)
        self._weights = np.array([word.bit_count() for word in self._words], np.int64)
        self._packed = np.ascontiguousarray(to_machine_words(self._words, self._light.n).view(np.uint64).T)


def _composed(first: tuple[int, ...], second: Array) -> tuple[int, ...]:
    return tuple(second[list(first)].tolist())
