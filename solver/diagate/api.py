"""The library's functions. Each mirrors a command, and prints nothing.

Wherever a ``code`` is taken, it may be a Code, anything that Code takes as its one argument, the path of
a code file, or a family's name such as ``"toric:5"``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, overload

from diagate.backends.running import Deadline
from diagate.codes.code import Code
from diagate.construct import api as construction
from diagate.errors import DiagateError
from diagate.files import PathLike, make_folder
from diagate.io import evidence, figures, picture, rechecking, saving
from diagate.io.circuits.reading import load_circuit
from diagate.io.codes.loading import Reading, load_instance
from diagate.io.instances import Instance
from diagate.io.qubit_lists import qubit_lists
from diagate.operators import notation
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.results.answers import Construction, Result
from diagate.results.findings import Group, Info, Verdict
from diagate.search import api as search
from diagate.search import distances
from diagate.transversal import api as transversal

Gates = str | Circuit | Polynomial
QubitLists = Iterable[Iterable[int]] | PathLike
Progress = Callable[[str], None]


def load(
    source: PathLike | None = None,
    *,
    hx: PathLike | None = None,
    hz: PathLike | None = None,
    lx: PathLike | None = None,
    format: str | None = None,
    layout: str | None = None,
    transpose: bool | None = None,
    qubit_order: str | None = None,
    ignore_logicals: bool = False,
) -> Code:
    """The code in a file or in separate matrix files, or a built-in family's.

    >>> load("bicycle:144")
    <Code [[144,12]] 'bicycle:144'>
    """
    reading = Reading(format, layout, transpose, qubit_order, ignore_logicals)
    return load_instance(source, reading, x_checks=hx, z_checks=hz, x_logicals=lx).code


def parse(gates: str) -> Polynomial:
    """The operator that gates in the notation make.

    >>> print(parse("RS[0,1]"))
    S[0] S[1] CZ[0,1]
    """
    return notation.as_circuit(gates, "the gates").polynomial


def solve(
    code: Any,
    *,
    level: int | None = None,
    target: Gates | None = None,
    gates: str | None = None,
    width: int | None = None,
    partition: QubitLists | None = None,
    connectivity: QubitLists | None = None,
    depth: int | None = None,
    copies: int | None = None,
    min_cell_distance: int | None = None,
    minimize: str | None = None,
    backend: str | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int | None = None,
    proof: PathLike | None = None,
    cubes: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Search for a shallow logical gate (Algorithm 6). An option left as None is the instance file's, if
    ``code`` is the path of one, or else the command's default. ``progress`` is called with short messages.

    >>> solve("toric:3").status, solve("toric:3", target="S[0]").status
    ('found', 'impossible')
    """
    options = {name: value for name, value in locals().items() if name not in ("code", "progress")}
    return solve_instance(load_instance(code), options, Deadline().started, progress)


def solve_instance(instance: Instance, options: dict[str, Any], started: float, progress: Progress | None) -> Result:
    """``solve`` for a file that has been read, with the time limit counted from ``started``."""
    merged = instance.options(options)
    if (folder := merged.get("proof")) is not None:
        make_folder(folder)
    result, files = search.solve(instance.code, merged, Deadline(merged.get("time_limit"), started), progress)
    if folder is not None and files:
        evidence.save_proof(folder, Instance(instance.code, result.search.to_dict()), result, files)
    return result


@overload
def logical_gates(
    code: Any, *, level: int | None = None, target: None = None, supports: QubitLists | None = None, gates: str = "any"
) -> Group: ...
@overload
def logical_gates(
    code: Any, *, level: int | None = None, target: Gates, supports: QubitLists | None = None, gates: str = "any"
) -> Result: ...
def logical_gates(
    code: Any,
    *,
    level: int | None = None,
    target: Gates | None = None,
    supports: QubitLists | None = None,
    gates: str = "any",
) -> Group | Result:
    """Generators of the logical gates made of single-qubit phase gates, and of any on ``supports``
    (Algorithms 4 and 5). With a ``target``, one such gate or ``impossible`` (Algorithm 2).

    >>> logical_gates("hypercube:3", level=3).log2_order
    7
    """
    loaded, allowed = load_instance(code).code, qubit_lists(supports)
    if target is None:
        return transversal.logical_gates(loaded, level, allowed, gates)
    return transversal.gate_for_target(loaded, level, target, allowed, gates)


def logical_identities(
    code: Any, *, level: int | None = None, supports: QubitLists | None = None, gates: str = "any"
) -> Group:
    """Generators, in Howell form, of such gates that fix every code state (Algorithm 1)."""
    return transversal.logical_identities(load_instance(code).code, level, qubit_lists(supports), gates)


def check(code: Any, circuit: Any = None, *, target: Gates | None = None) -> Verdict:
    """Is a circuit logical, and what does it do (Algorithms 3 and 5)? The circuit may be text, a file,
    or a circuit of stim, tsim or Qiskit.

    With one argument, recheck a result, a result file or a proof's folder.

    >>> print(check("hypercube:2", "Sdg[0] S[1] S[2] Sdg[3]").action)
    CZ[0,1]
    """
    if circuit is not None:
        loaded = load_instance(code).code
        return rechecking.check_circuit(loaded, load_circuit(circuit, loaded.n), target)
    if target is not None:
        raise DiagateError("a target goes with a code and a circuit; a result states its own")
    return rechecking.check_saved(code)


def canonical(code: Any, *, target: Gates, gates: str = "cp") -> Result:
    """The canonical circuit for any target (Algorithm 7), as ``cp`` or ``rp`` gates."""
    return transversal.canonical(load_instance(code).code, target, gates)


def construct(
    target: Gates,
    *,
    distance: int | None = None,
    method: str = "search",
    distance_x: int | None = None,
    distance_z: int | None = None,
    max_qubits: int | None = None,
    max_checks: int | None = None,
    level: int | None = None,
    backend: str | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Construction:
    """A CSS code on which phase gates give exactly the target: Algorithm 8 (``toric``), or the smallest
    that a search finds. Ctrl-C ends a search and returns the best code so far.

    >>> construct("CCZ[0,1,2]", distance=2, method="toric").code
    <Code [[8,3]]>
    """
    options = {name: value for name, value in locals().items() if name not in ("target", "progress")}
    return construction.construct(target, options, Deadline(time_limit), progress)


def info(code: Any, *, time_limit: float = 10) -> Info:
    """A code's distances: exact with a witness where the time allows, else bounds."""
    deadline = Deadline(time_limit)
    return distances.info(load_instance(code).code, deadline)


def export(result: Result, *, format: str) -> str:
    """A result's circuit as ``stim``, ``qasm2``, ``qasm3`` or ``text``; or the whole result as ``json``."""
    return saving.as_text(result, format)


def save(result: Result | Group | Verdict | Info | Code, path: PathLike, *, format: str | None = None) -> None:
    """Write a result, its circuit or a code. The format goes by the suffix, and is JSON for any unknown one."""
    saving.save(result, path, format)


def plot(result: Result, path: PathLike | None = None) -> Any:
    """A matplotlib figure of a result's circuit, saved as SVG, PNG or PDF if a path is given."""
    figure = picture.draw(*saving.circuit_parts(result))
    if path is not None:
        figures.save_figure(figure, path)
    return figure
