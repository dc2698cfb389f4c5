"""The options of each command and library function. This module stays quick to import, for --help."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from diagate.errors import DiagateError
from diagate.files import PathLike
from diagate.limits import MAX_CONSTRUCTED_QUBITS, MAX_DEPTH, MAX_LEVEL, MAX_SEED, MAX_SHOTS, MAX_WORKERS
from diagate.options.declaration import (
    ADDRESS,
    CODE,
    DECODER,
    GATES,
    LETTERS,
    MATRIX,
    NOISE,
    PATH,
    QUBIT_LISTS,
    QUBITS,
    RATE,
    RATES,
    ROUND,
    SECONDS,
    SWITCH,
    TEXT,
    Options,
    choice,
    count,
    option,
    required_option,
    some_of,
    whole,
)

if TYPE_CHECKING:
    from diagate.operators.circuit import Circuit
    from diagate.operators.polynomial import Polynomial

    Gates = str | Circuit | Polynomial

QubitLists = Iterable[Iterable[int]] | PathLike
Progress = Callable[[str], None]

GATE_MODELS = {"any": "any diagonal gate", "cp": "one controlled-phase gate", "rp": "one phase-rotation gate"}
STAGE_KINDS = "permutations", "hadamards", "cnots"
MATRIX_FORMATS = "csv", "text", "mtx", "alist", "npy", "npz", "mat"
FORMATS = "instance", "challenge", "qecirc", "codetables", "pauli", *MATRIX_FORMATS
_CONNECTIVITY = "Edges, one a line, through which cells must be connected."
_SCHEDULER = "Run on the Dask cluster at this address."
DEFAULT_RATE, SURVEY_SECONDS = 0.001, 10
_ESTIMATED_AT = f"With --minimize errors: the probability of each fault. Default: {DEFAULT_RATE}."
_CELL_DISTANCE = "No logical operator may fit inside fewer cells. Default: 1."


@dataclass(frozen=True, kw_only=True)
class Reading(Options):
    """What settles whatever a file leaves open."""

    format: str | None = option(
        choice(FORMATS), f"Read as {', '.join(FORMATS[:-1])} or {FORMATS[-1]}. Default: by content.", "NAME"
    )
    layout: str | None = option(
        choice(("xz", "zx", "interleaved", "both", "triorthogonal")),
        "What a lone matrix is: xz, zx, interleaved, both (H_X = H_Z), or triorthogonal (odd rows are X-logicals).",
        "NAME",
    )
    transpose: bool | None = option(
        SWITCH, "Whether the files have a row for each qubit. Default: no, but an alist is tried both ways."
    )
    qubit_order: str | None = option(
        choice(("left-to-right", "right-to-left")),
        "right-to-left for Qiskit's Pauli strings. Default: left-to-right.",
        "ORDER",
    )
    ignore_logicals: bool = option(SWITCH, "Choose a logical basis even if the file has one.", default=False)

    def require_only(self, subject: str, *obeyed: str) -> None:
        """Refuse an option that would change nothing, unless it only states how the subject is read anyway."""
        for name, value in self.given():
            if value and value != "left-to-right" and name not in obeyed and name in Reading.names():
                flag = f"--{name.replace('_', '-')}" + ("" if value is True else f" {value}")
                raise DiagateError(f"{flag} does not apply to {subject}. Leave it out")


@dataclass(frozen=True, kw_only=True)
class Loading(Reading):
    hx: Any = option(MATRIX, "The X-checks, in place of a whole code.", "FILE")
    hz: Any = option(MATRIX, "The Z-checks.", "FILE")
    lx: Any = option(MATRIX, "The X-logicals.", "FILE")
    lz: Any = option(MATRIX, "The Z-logicals. They are used only if there are no X-logicals.", "FILE")

    @property
    def matrix_files(self) -> dict[str, Any]:
        roles = {"x_checks": self.hx, "z_checks": self.hz, "x_logicals": self.lx, "z_logicals": self.lz}
        return {role: path for role, path in roles.items() if path is not None}


@dataclass(frozen=True, kw_only=True)
class Levelled(Options):
    level: int | None = option(
        whole(1, MAX_LEVEL), "Gates have at most this level. Default: the target's, else 2.", "T"
    )


@dataclass(frozen=True, kw_only=True)
class Targeted(Options):
    target: Gates | None = option(GATES, "This exact logical action, such as 'S[0] CZ[1,2]'.", "G")


@dataclass(frozen=True, kw_only=True)
class Copied(Options):
    copies: int | None = option(whole(), "Work on this many copies of the code. Default: 1.", "B")


@dataclass(frozen=True, kw_only=True)
class InBasis(Copied):
    basis: str | None = option(
        LETTERS, "Gates are diagonal in this basis, z (default) or x; or a letter for each block.", "z|x"
    )


@dataclass(frozen=True, kw_only=True)
class Explaining(Options):
    verbose: bool = option(SWITCH, "Say which methods are chosen or left out, why, and how each ends.", default=False)


@dataclass(frozen=True, kw_only=True)
class OwnCircuit(InBasis):
    """How to take a user's own circuit."""

    up_to_paulis: bool = option(SWITCH, "Accept a circuit that lacks only its Pauli corrections.", default=False)


@dataclass(frozen=True, kw_only=True)
class Subjected(OwnCircuit):
    """Which gate is meant, of a user's own circuit or of a saved group."""

    generator: int | None = option(whole(0), "Which generator of a group, from 0.", "I")


@dataclass(frozen=True, kw_only=True)
class Checking(Explaining, OwnCircuit):
    target: Any = option(GATES, "This exact logical action: diagonal gates, or any Clifford as for clifford.", "G")
    connectivity: QubitLists | None = option(QUBIT_LISTS, _CONNECTIVITY, "FILE")
    min_fault_distance: int | None = option(whole(), "Say yes only if no fewer faults make a logical error.", "F")
    time_limit: float | None = option(
        SECONDS, "Seconds for the whole check. More gives tighter bounds. Default: 2 s of work on those.", "S"
    )


@dataclass(frozen=True, kw_only=True)
class Working(Options):
    time_limit: float | None = option(SECONDS, "Seconds for the whole run. Default: no limit.", "S")
    workers: int | None = option(whole(1, MAX_WORKERS), "Processes to use. Default: all cores.", "N")


@dataclass(frozen=True, kw_only=True)
class Running(Working):
    seed: int | None = option(whole(0, MAX_SEED), "Seed of the search. Default: 0.", "N")


@dataclass(frozen=True, kw_only=True)
class Progressing(Options):
    """For the library alone: a function that is called with short messages."""

    progress: Progress | None = None

    def say(self, message: str) -> None:
        if self.progress:
            self.progress(message)


@dataclass(frozen=True, kw_only=True)
class Reporting(Progressing, Explaining):
    pass


@dataclass(frozen=True, kw_only=True)
class Asked(InBasis, Targeted, Levelled):
    """What decides the answer of a search."""

    gates: str | None = option(
        choice(GATE_MODELS),
        "A cell holds any diagonal gate (default), one controlled phase or one rotation.",
        "any|cp|rp",
    )
    width: int | None = option(whole(), "Most qubits in a cell. Default: the level.", "W")
    partition: QubitLists | None = option(QUBIT_LISTS, "The cells, one a line.", "FILE")
    connectivity: QubitLists | None = option(QUBIT_LISTS, _CONNECTIVITY, "FILE")
    depth: int | None = option(
        whole(1, MAX_DEPTH), "Most layers. Default: 1, or any number with --minimize depth or errors.", "D"
    )
    min_cell_distance: int | None = option(whole(), _CELL_DISTANCE, "D")
    min_fault_distance: int | None = option(
        whole(), "No fewer faults may make a logical error, at any depth. Default: 1.", "F"
    )
    min_disjoint: int | None = option(
        whole(), "With no target: the action holds this many disjoint top-level gates. Default: 1.", "M"
    )


@dataclass(frozen=True, kw_only=True)
class Search(Running, Asked):
    """What an instance file can ask of ``solve``."""

    minimize: str | None = option(
        choice(("depth", "gates", "errors")),
        "Least depth, fewest multi-qubit gates, or the lowest estimated error rate.",
        "depth|gates|errors",
    )
    p: float | None = option(RATE, _ESTIMATED_AT, "P")
    maximize: str | None = option(
        choice(("distance",)), "The largest proved fault distance within the depth.", "distance"
    )
    backend: str | None = option(TEXT, "auto (default), sat, sat:NAME, cpsat, residue or dimacs:COMMAND.", "NAME")

    def to_dict(self) -> dict[str, Any]:
        return {name: str(value) if name in self.names(GATES) else value for name, value in self.given()}


@dataclass(frozen=True, kw_only=True)
class Allowing(Options):
    allow: Any = option(
        some_of(STAGE_KINDS),
        "Further kinds of stage: permutations, hadamards or cnots, with commas; or all. Default: none.",
        "KINDS",
    )


@dataclass(frozen=True, kw_only=True)
class StatedSearch(Allowing, Search):
    """The ``search`` of an instance file."""


@dataclass(frozen=True, kw_only=True)
class Proving(Options):
    proof: PathLike | None = option(PATH, "Save a certificate here, of a no, a least depth or a complete group.", "DIR")


@dataclass(frozen=True, kw_only=True)
class Solving(Reporting, Proving, Search):
    cubes: int | None = option(
        whole(1, MAX_WORKERS), "Split the complete search into this many parts. Default: 1, or 16 on a cluster.", "N"
    )
    scheduler: str | None = option(ADDRESS, _SCHEDULER, "ADDRESS")


@dataclass(frozen=True, kw_only=True)
class Allowed(InBasis, Levelled):
    """The gates that linear algebra may combine."""

    supports: QubitLists | None = option(QUBIT_LISTS, "Also allow gates on these groups of qubits, one a line.", "FILE")
    gates: str = option(choice(GATE_MODELS), "What a support or cell may hold. Default: any.", "any|cp|rp", "any")


@dataclass(frozen=True, kw_only=True)
class Listing(Reporting, Proving, Running, Allowed, Targeted):
    """The options of ``gates``."""

    width: int | None = option(whole(), "All layers with cells of at most this many qubits. Default: 1.", "W")
    connectivity: QubitLists | None = option(QUBIT_LISTS, _CONNECTIVITY, "FILE")
    min_cell_distance: int | None = option(whole(), _CELL_DISTANCE, "D")


@dataclass(frozen=True, kw_only=True)
class Compiling(Reporting, Running, Allowing, Copied):
    """The options of ``clifford``."""

    time_limit: float | None = option(SECONDS, "Seconds for the whole run. Default: none, or 50 with no target.", "S")
    target: Any = option(GATES, "Any Clifford, such as 'H[0] CX[0,1]', or a stim or OpenQASM file of one.", "G")
    connectivity: QubitLists | None = option(
        QUBIT_LISTS, "Edges, one a line, that two-qubit gates must keep to.", "FILE"
    )
    min_fault_distance: int | None = option(whole(), "In each stage, no fewer faults may make a logical error.", "F")
    minimize: str | None = option(
        choice(("depth", "errors")), "Least depth (default), or then each stage's estimated error rate.", "depth|errors"
    )
    p: float | None = option(RATE, _ESTIMATED_AT, "P")


@dataclass(frozen=True, kw_only=True)
class Surveying(Progressing, Reading, Running, Copied, Targeted, Levelled):
    depth: int | None = option(whole(1, MAX_DEPTH), "Most layers of a gate. Default: 1.", "D")
    min_fault_distance: int | None = option(
        whole(), "No fewer faults may defeat a gate, or a layer of the group. Default: 1.", "F"
    )
    time_limit: float | None = option(SECONDS, f"Seconds for each code. Default: {SURVEY_SECONDS}.", "S")
    workers: int | None = option(
        whole(1, MAX_WORKERS), "Codes at a time, without a scheduler. Default: all cores.", "N"
    )
    scheduler: str | None = option(ADDRESS, _SCHEDULER, "ADDRESS")
    keep: PathLike | None = option(
        PATH,
        "Keep each gate in this folder, and resume from it. Default: none in Python; else survey-gates, or NAME-gates "
        "beside -o NAME.csv.",
        "DIR",
    )


@dataclass(frozen=True, kw_only=True)
class Canonical(InBasis):
    target: Gates = required_option(GATES, "The logical action, such as 'T[0]'.", "G")
    gates: str = option(choice(("cp", "rp")), "Controlled-phase gates (default) or rotations.", "cp|rp", "cp")


@dataclass(frozen=True, kw_only=True)
class Measuring(Copied):
    time_limit: float | None = option(SECONDS, "Seconds to spend on distances. Default: 10.", "S", 10)


_DISTANCE = whole(1, MAX_CONSTRUCTED_QUBITS)


@dataclass(frozen=True, kw_only=True)
class Constructing(Reporting, Running, Levelled):
    distance: int | None = option(_DISTANCE, "Least distance; for toric, the toric code's. Default: 2.", "D")
    method: str = option(
        choice(("search", "toric")), "A search for the smallest (default), or Algorithm 8.", "search|toric", "search"
    )
    distance_x: int | None = option(_DISTANCE, "Least X-distance, in place of --distance.", "D")
    distance_z: int | None = option(_DISTANCE, "Least Z-distance, in place of --distance.", "D")
    max_qubits: int | None = option(whole(), "Most qubits.", "N")
    max_checks: int | None = option(whole(0), "Most X-checks.", "R")
    backend: str | None = option(
        choice(("cpsat", "sat")), "The solver of the complete search. Default: cpsat.", "cpsat|sat"
    )
    powers: str = option(
        choice(("any", "unit")),
        "With unit, each qubit gets the phase gate or its inverse. Default: any.",
        "any|unit",
        "any",
    )
    start: Any = option(CODE, "Start from this code, which may be one for another gate.", "CODE")
    stop_at: int | None = option(whole(), "Stop once the code has at most this many qubits.", "N")
    checkpoint: PathLike | None = option(PATH, "Save each better code here. Default: the JSON file of -o.", "FILE")
    scheduler: str | None = option(ADDRESS, _SCHEDULER, "ADDRESS")


@dataclass(frozen=True, kw_only=True)
class Rounds(Options):
    rounds: int | None = option(
        whole(0),
        "Noisy rounds on each side of a gate, or in all of a memory. Default: 1; 0 at level 3; a memory's distance.",
        "R",
    )
    schedule: Any = option(
        ROUND,
        "The round of syndrome extraction: auto (default), colouring, or your own in a stim or OpenQASM file.",
        "auto|colouring|FILE",
    )
    data_qubits: Any = option(QUBITS, "Which qubits of that file are the code's, in order, such as 0,2,5-9.", "LIST")
    noise: Any = option(
        NOISE, "uniform (default), si1000, or a JSON file with a multiple of p for each kind of place.", "NAME|FILE"
    )


@dataclass(frozen=True, kw_only=True)
class Experimenting(Rounds):
    p: float | None = option(RATE, f"The probability of each fault. Default: {DEFAULT_RATE}.", "P")
    idle: bool = option(SWITCH, "Idle for as many steps, in place of the gate.", default=False)
    memory_basis: str | None = option(
        choice(("x", "z")), "For a code alone: a memory in this basis, with plain resets and a readout.", "x|z"
    )


@dataclass(frozen=True, kw_only=True)
class Bounding(Reporting, Working, Subjected, Rounds):
    """The options of ``distance``."""

    time_limit: float | None = option(SECONDS, "Seconds for the whole run. Default: 60.", "S")


@dataclass(frozen=True, kw_only=True)
class Scheduling(Reporting, Running, Copied):
    time_limit: float | None = option(
        SECONDS, "Seconds for the whole run, which it spends on a larger distance. Default: it ends by itself.", "S"
    )
    max_steps: int | None = option(whole(), "Most steps, with resets and measurements.", "T")
    min_circuit_distance: int | None = option(whole(), "No fewer faults may defeat its memory.", "F")


@dataclass(frozen=True, kw_only=True)
class Simulating(Reporting, Working, Subjected, Rounds):
    time_limit: float | None = option(
        SECONDS, "Seconds for the whole run. Default: 60, if no other limit is given.", "S"
    )
    p: float | Iterable[float] | str | None = option(
        RATES, f"The probabilities of a fault to try. Default: {DEFAULT_RATE}.", "A,B,..."
    )
    decoder: Any = option(
        DECODER, "A sinter decoder, or module:function for your own. Default: the best that suits.", "NAME"
    )
    postselect: bool = option(SWITCH, "Discard each shot in which a check fires, and decode nothing.", default=False)
    idle: bool | None = option(SWITCH, "Whether to sample idling beside a gate. Default: yes.")
    shots: float | None = option(
        count(MAX_SHOTS), "Stop each point at so many shots. Default: 1e6, if no other limit is given.", "N"
    )
    max_errors: float | None = option(
        count(MAX_SHOTS), "Stop each point at so many logical errors. Default: 100, if no other limit is given.", "N"
    )
    seed: int | None = option(whole(0, MAX_SEED), "With --shots, the same counts each time. Default: none.", "N")
    scheduler: str | None = option(ADDRESS, _SCHEDULER, "ADDRESS")
    leading_order: bool = option(
        SWITCH, "Take no shots, and give the term that the rate tends to as p falls.", default=False
    )
    csv: PathLike | None = option(PATH, "Keep the counts here, in sinter's format, and resume from them.", "FILE")
    plot: PathLike | None = option(PATH, "Draw the rates, and any others in the CSV, as SVG, PNG or PDF.", "FILE")
