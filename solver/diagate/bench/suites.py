"""Built-in suites. ``goal`` is the time, in seconds for the whole process, that diagate aims to stay under."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from diagate.bench.targets import blockwise_cnot, random_clifford, shift_action
from diagate.codes.code import Code


@dataclass(frozen=True)
class Case:
    """Each block's family (none for ``construct``), the ``search`` of an instance file, and the command to run."""

    family: str | None
    goal: float | None
    search: dict[str, Any] = field(default_factory=dict)
    expect: str | None = "found"
    command: Sequence[str] = ("solve",)
    mix: bool = False
    # A run counts as found only with so few qubits, and with so large a fault distance proved.
    most_qubits: int | None = None
    least_fault_distance: int | None = None
    # A run of clifford counts as found only with so few layers, or with this order proved.
    most_layers: int | None = None
    order: int | None = None
    # A target that depends on the logical basis, which the shuffled code then keeps.
    target_for: Callable[[Code], str] | None = None
    # In place of a name that would be too long.
    label: str = ""

    @property
    def name(self) -> str:
        if self.label:
            return self.label
        words = [self.family, *self.command[self.command[0] == "solve" :], "mixed" if self.mix else ""]
        return " ".join([*filter(None, words), *(f"{key}={value}" for key, value in self.search.items())])


def _gates(family: str, level: int, goal: float) -> Case:
    return Case(family, goal, command=("gates", "--level", str(level)))


def _group(family: str, goal: float | None) -> Case:
    """Found only if it is complete."""
    return Case(family, goal, command=("gates", "--width", "2"))


def _construct(target: str, distance: int, qubits: int, goal: float, *more: str) -> Case:
    """Found only if the search reaches so few qubits within the goal."""
    bounds = "--distance", str(distance), *more, "--stop-at", str(qubits), "--time-limit", str(goal)
    return Case(None, goal, command=("construct", target, *bounds), most_qubits=qubits)


def _clifford(name: str, target: str, layers: int, goal: float, *more: str) -> Case:
    label = " ".join(["bicycle:144 clifford --target", name, *more])
    return Case("bicycle:144", goal, command=("clifford", "--target", target, *more), most_layers=layers, label=label)


def _free_gate(family: str, name: str, target_for: Callable[[Code], str], layers: int, distance: int) -> Case:
    return Case(
        family,
        30,
        command=("clifford", *_ALLOW_ALL),
        most_layers=layers,
        least_fault_distance=distance,
        target_for=target_for,
        label=f"{family} clifford --target {name} --allow all",
    )


def _round(family: str, steps: int, distance: int) -> Case:
    return Case(family, 120, command=("schedule", "--max-steps", str(steps), "--min-circuit-distance", str(distance)))


def _t_on(count: int) -> str:
    return " ".join(f"T[{qubit}]" for qubit in range(count))


_CCZ = {"copies": 3, "level": 3, "depth": 2}
_TWO_CCZS = {"copies": 3, "level": 3, "min_disjoint": 2}
# For each: the gate, the depth to reach within the goal, and the goal.
_DEEP: list[tuple[str, dict[str, Any], int, int]] = [
    ("tricycle:48", _TWO_CCZS, 4, 30),
    ("tricycle:84", _TWO_CCZS, 6, 60),
    ("tricycle:108", _TWO_CCZS, 6, 60),
    *((family, {"target": "S[0]"}, depth, 10) for family, depth in [("toric:5", 3), ("toric:9", 4), ("toric:15", 5)]),
    ("bicycle:72", {"target": "S[0]"}, 6, 10),
    ("bicycle:144", {"target": "S[0]"}, 10, 10),
    ("bicycle:144", {"target": "CZ[0,1]"}, 13, 10),
]
_CLIFFORD_ORDERS = {
    "toric:4": 48,
    "bicycle:72": 45_068_813_947_015_004_160_000,
    "bicycle:108": 979_200,
    "bicycle:144": 11_324_620_800,
    "bicycle:288": 2_764_800,
}
# Of bicycle:288, with its permutations.
_PUBLISHED_ORDER = 8_294_400
_ALLOW_ALL = "--allow", "all"
# For each: its name, the target, the depth to stay within, and the goal.
_CLIFFORD_TARGETS = [
    ("H[0]", "H[0]", 24, 60),
    ("CX[0,1]", "CX[0,1]", 36, 60),
    ("a random Clifford", random_clifford(12), 75, 120),
]
_PAPER_TARGETS = "S[0]", "CZ[0,1]", "T[0]", "CS[0,1]", "CCZ[0,1,2]"

SUITES = {
    "depth-one": [
        *(Case(family, 2) for family in ("toric:3", "bring", "toric:5")),
        *(Case(family, 3, {"level": 3}) for family in ("morphed:10", "reed-muller:4")),
        *(Case(f"bicycle:{n}", 5) for n in (72, 144, 288, 756)),
        Case("rotated-surface:13", 10),
        *(Case(family, 15, {"target": "S[0]"}, "impossible") for family in ("toric:7", "bicycle:72")),
    ],
    "hard": [
        *(Case(family, None, mix=mix) for family in ("toric:6", "bicycle:144") for mix in (False, True)),
        Case("rotated-surface:17", 10),
        Case("rotated-surface:25", 60),
        *(Case(f"tricycle:{n}", 15, _CCZ) for n in (27, 45, 81)),
        *(Case(f"toric:{side},3", 15, _CCZ) for side in (3, 4, 5)),
        Case("bicycle:144", 10, {"copies": 2}),
        Case("reed-muller:4,2", 60, {"level": 3}),
        Case("toric:3", 60, {"level": 3, "min_cell_distance": 2}, "impossible"),
    ],
    "deep": [
        *(Case(family, goal, asked | {"depth": depth}) for family, asked, depth, goal in _DEEP),
        *(Case(family, None, asked | {"minimize": "depth", "time_limit": goal}) for family, asked, _, goal in _DEEP),
        Case("toric:10,3", 60, _CCZ),
        Case("rotated-surface:35", 60),
        Case("bring", 3, {"level": 3}),
        Case("bicycle:144", None, {"maximize": "distance", "time_limit": 20}),
    ],
    "safety": [
        *(
            Case(f"tricycle:{n}", 60, _TWO_CCZS | {"depth": 8, "min_fault_distance": least})
            for n, least in [(48, 3), (48, 4), (84, 4), (108, 4)]
        ),
        *(
            Case("bicycle:144", 300, {"target": target, "depth": 10, "min_fault_distance": 6})
            for target in ("S[0]", "CZ[0,1]")
        ),
        Case("bicycle:72", 10, {"target": "S[0]", "depth": 12}, least_fault_distance=4),
    ],
    "certificates": [
        *(Case(family, 15, {"target": "S[0]"}, "impossible") for family in ("toric:7", "bicycle:72", "bicycle:144")),
        *(Case(family, 20, {"level": 3}, "impossible") for family in ("toric:4", "rotated-surface:5")),
        *(Case(family, 120, {"level": 3}, "impossible") for family in ("toric:5", "rotated-surface:7", "toric:15")),
        *(Case(f"bicycle:{n}", 120, {"level": 3}, "impossible") for n in (72, 144)),
    ],
    "blocks": [
        *(Case(f"toric:{side},3 toric:{side}", 10, {"basis": "zx"}) for side in (3, 5)),
        Case("reed-muller:4 steane", 10, {"basis": "zx"}),
        Case("steane reed-muller:4", 10, {"basis": "zx"}, "impossible"),
        Case("bicycle:144 bicycle:144", 10, {"basis": "zx"}),
        Case("bicycle:144 bicycle:72", None, {"basis": "zx"}, "impossible"),
        Case("toric:3,3 toric:3,3 toric:3,3", 15, {"level": 3, "depth": 2}),
    ],
    "gates": [
        _gates("reed-muller:8,2", 3, 2),
        _gates("bicycle:756", 2, 2),
        _gates("toric:20", 2, 2),
        _gates("colour-3d:4", 3, 2),
        _gates("colour-3d:12", 3, 20),
        _gates("colour-3d:20", 3, 120),
        _gates("toric:224", 2, 120),
    ],
    "groups": [
        *(_group(family, None) for family in ("toric:3", "toric:4", "toric:5", "bring", "bicycle:72", "bicycle:108")),
        _group("bicycle:144", 10),
        _group("bicycle:288", 60),
    ],
    "cliffords": [
        *(_clifford(*target, *more) for target in _CLIFFORD_TARGETS for more in ((), _ALLOW_ALL)),
        *(Case(family, 15, command=("clifford",), order=order) for family, order in _CLIFFORD_ORDERS.items()),
        Case("reed-muller:4,2", 60, command=("clifford",)),
    ],
    "free-gates": [
        _free_gate("bicycle:144", "the shift along x", partial(shift_action, axis=0), 0, 1),
        _free_gate("bicycle:144", "the shift along y", partial(shift_action, axis=1), 0, 1),
        Case("steane", 30, command=("clifford", "--target", "H[0]", *_ALLOW_ALL), most_layers=1),
        _free_gate("bicycle:72 bicycle:72", "a blockwise CNOT", blockwise_cnot, 1, 6),
        *(Case(f"bicycle:{n}", 60, command=("clifford", *_ALLOW_ALL)) for n in (72, 108, 144, 756)),
        Case("bicycle:288", 60, command=("clifford", *_ALLOW_ALL), order=_PUBLISHED_ORDER),
    ],
    "rounds": [
        *(_round(f"bicycle:{n}", 8, least) for n, least in [(72, 6), (108, 8), (108, 10), (144, 10), (144, 11)]),
        *(_round(f"{family}:{d}", 6, d) for family in ("rotated-surface", "toric") for d in (3, 5, 7, 9)),
    ],
    "paper-constructions": [
        Case(None, None, command=("construct", target, "--method", "toric", "--distance", str(distance)))
        for target in _PAPER_TARGETS
        for distance in range(2, 11)
    ],
    "constructions": [
        _construct("S[0]", 3, 7, 5),
        _construct("CZ[0,1]", 2, 4, 5),
        _construct("T[0]", 2, 14, 5),
        _construct("CS[0,1]", 2, 12, 5),
        _construct("CCZ[0,1,2]", 2, 8, 5),
        _construct("T[0]", 3, 15, 5),
        _construct("CZ[0,1]", 3, 15, 5),
        _construct("CZ[0,1]", 4, 16, 5),
        _construct("S[0]", 5, 17, 5),
        _construct("CZ[0,1]", 5, 19, 60),
        _construct("T[0]", 5, 49, 5),
        _construct("T[0] T[1]", 3, 28, 60),
        _construct("CS[0,1]", 3, 36, 60),
        _construct("CCZ[0,1,2]", 3, 47, 60),
        _construct("CCZ[0,1,2]", 3, 48, 60, "--powers", "unit"),
        _construct("T[0]", 4, 48, 60),
        _construct(_t_on(3), 3, 36, 60),
        _construct(_t_on(4), 3, 44, 60),
        _construct(_t_on(5), 3, 51, 300),
        _construct(_t_on(5), 3, 47, 300),
        _construct(_t_on(6), 3, 60, 300),
        _construct(_t_on(6), 3, 53, 300),
    ],
}
