"""The library's functions. Each mirrors a command, and prints nothing.

Wherever a ``code`` is taken, it may be a Code, anything that Code takes as its one argument, the path of
a code file, or a family's name such as ``"toric:5"``.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from diagate.backends.running import Deadline
from diagate.cliffords import api as cliffords
from diagate.cliffords.rechecking import check_clifford_group
from diagate.codes.code import Code
from diagate.codes.embedding import embedded
from diagate.codes.frames import Frame, copied, framed
from diagate.codes.parts import with_logicals
from diagate.construct import api as construction
from diagate.errors import DiagateError, located
from diagate.evidence import rechecking
from diagate.evidence.certificates import drafts_in, keep_certificate
from diagate.evidence.layers import saved_frame, saved_group
from diagate.evidence.verdicts import check_circuit, framed_circuit
from diagate.extras import require_simulation_libraries
from diagate.files import PathLike, require_distinct
from diagate.io import saving
from diagate.io.codes.instances import Instance
from diagate.io.codes.loading import load_blocks, load_instance
from diagate.io.pictures import circuit as picture
from diagate.io.pictures import figures
from diagate.io.qubit_lists import qubit_lists
from diagate.logs import showing_decisions
from diagate.operators import notation
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.options.declaring import with_keywords
from diagate.options.records import (
    Allowed,
    Canonical,
    Checking,
    Compiling,
    Constructing,
    Framed,
    Listing,
    Loading,
    Measuring,
    Simulating,
    Solving,
)
from diagate.results.answers import Construction, Result
from diagate.results.cliffords import CliffordGroup, Compilation
from diagate.results.exports import action_text, stages_of
from diagate.results.findings import Generator, Group, Info, Verdict
from diagate.results.layers import LayerGroup
from diagate.results.presenting import presented
from diagate.results.rates import Simulation
from diagate.safety import measuring as distances
from diagate.safety.assessing import assessed
from diagate.search import api as search
from diagate.search import listing
from diagate.simulation import api as simulation
from diagate.transversal import api as transversal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Gates = str | Circuit | Polynomial


def _code(source: Any) -> Code:
    return with_logicals(load_instance(source).code)


def _frame(source: Any, options: Framed, target: Gates | None = None) -> Frame:
    return framed(_code(source), options.copies, options.basis, keep_logicals=target is not None)


@with_keywords(Loading)
def load(source: PathLike | None = None, *, options: Loading) -> Code:
    """The code in a file or in separate matrix files, or a built-in family's.

    >>> load("bicycle:144")
    <Code [[144,12]] 'bicycle:144'>
    """
    return load_instance(source, options).code


def stack(*codes: Any) -> Code:
    """Codes side by side, with qubits and logical qubits numbered in order. The result remembers its ``blocks``.

    >>> stack("reed-muller:4", "steane")
    <Code [[22,2]] 'reed-muller:4 + steane'>
    """
    if not codes:
        raise DiagateError("a stack needs at least one code")
    return load_blocks(codes).code


def embed(code: Any, supports: Iterable[Iterable[int]]) -> Code:
    """The image of a CSS code under e -> e V^T, where the rows of V have the given supports.

    A phase gate on qubit i of the result is a phase rotation on ``supports[i]`` of the code.
    """
    return embedded(_code(code), supports)


def parse(gates: str) -> Polynomial:
    """The operator that gates in the notation make.

    >>> print(parse("RS[0,1]"))
    S[0] S[1] CZ[0,1]
    """
    return notation.as_circuit(gates, "the gates").polynomial


@with_keywords(Solving)
def solve(code: Any, *, options: Solving) -> Result:
    """Search for a shallow logical gate (Algorithm 6). An option left as None is the instance file's, if
    ``code`` is the path of one, or else the command's default. ``progress`` is called with short messages.

    >>> solve("toric:3").status, solve("toric:3", target="S[0]").status
    ('found', 'impossible')
    """
    return solve_instance(load_instance(code), options, Deadline().started)


def solve_instance(instance: Instance, given: Solving, started: float) -> Result:
    """``solve`` for a file that has been read, with the time limit counted from ``started``."""
    options = instance.under(given)
    with showing_decisions(options.verbose), drafts_in(options.proof) as drafts:
        result = search.solve(instance.code, options, Deadline(options.time_limit, started), drafts)
        return keep_certificate(drafts, result, instance.code)


@with_keywords(Listing)
def logical_gates(code: Any, *, options: Listing) -> Group | Result:
    """The Group of the logical gates made of single-qubit phase gates, and of any on ``supports``
    (Algorithms 4 and 5). With a ``target``, a Result: one such gate or ``impossible`` (Algorithm 2).

    With a ``width``, the group that all layers with cells of that size generate, and a target comes as a product of
    them. Such a group, or its file, may be given in place of the code, and then nothing is searched again.

    >>> logical_gates("hypercube:3", level=3).log2_order
    7
    >>> group = logical_gates("toric:3", width=2)
    >>> group.log2_order, group.complete, logical_gates(group, target="S[0]").status
    (4, True, 'impossible')
    """
    deadline = Deadline(options.time_limit)
    return gates_of(code if isinstance(code, LayerGroup) else load_instance(code), options, deadline)


def gates_of(source: Instance | LayerGroup, given: Listing, deadline: Deadline) -> Group | Result:
    """``logical_gates`` for a file that has been read."""
    options = given.with_qubit_lists(qubit_lists)
    if isinstance(source, Instance) and source.group is not None:
        with located("the saved group"):
            source = saved_group(saved_frame(source.code, source.group), source.group)
    with showing_decisions(options.verbose), drafts_in(options.proof) as drafts:
        if isinstance(source, LayerGroup):
            answer = listing.from_saved(source, options, deadline, drafts)
        else:
            answer = listing.list_gates(_frame(source.code, options, options.target), options, deadline, drafts)
        if isinstance(answer, Result):
            return keep_certificate(drafts, answer)
        # A group that is to have a certificate is always one of layers.
        return keep_certificate(drafts, answer) if isinstance(answer, LayerGroup) else answer


@with_keywords(Compiling)
def clifford(code: Any, *, options: Compiling) -> Compilation | CliffordGroup:
    """Any logical Clifford of a CSS code, as at most five diagonal ``stages``. The ``target`` may also be a file, or a
    circuit or tableau of stim or Qiskit. With none, the group that single layers of both bases generate.

    >>> result = clifford("steane", target="H[0]")
    >>> len(result.stages), result.depth, clifford("steane").full
    (3, 3, True)
    """
    return clifford_of(load_instance(code), options, Deadline().started)


def clifford_of(instance: Instance, given: Compiling, started: float) -> Compilation | CliffordGroup:
    """``clifford`` for a file that has been read, with the time limit counted from ``started``."""
    if given.target is None and instance.search.target is not None and "x" in (instance.search.basis or ""):
        raise DiagateError("the file's target is in the X basis, where S may stand for SQRT_X. Give the target anew")
    options = instance.under(given)
    with showing_decisions(options.verbose):
        return cliffords.clifford(with_logicals(instance.code), options, Deadline(options.time_limit, started))


@with_keywords(Allowed)
def logical_identities(code: Any, *, options: Allowed) -> Group:
    """Generators, in Howell form, of such gates that fix every code state (Algorithm 1)."""
    frame = _frame(code, options)
    return presented(transversal.logical_identities(frame.code, options.with_qubit_lists(qubit_lists)), frame)


def check(
    code: Any,
    circuit: Any = None,
    *,
    target: Gates | None = None,
    copies: int | None = None,
    basis: str | None = None,
    up_to_paulis: bool = False,
    min_fault_distance: int | None = None,
    time_limit: float | None = None,
    verbose: bool = False,
) -> Verdict:
    """Is a circuit logical, what does it do (Algorithms 3 and 5), and how safe is it? The circuit may be text, a file,
    or a circuit of stim, tsim or Qiskit. With no ``basis``, that of the circuit is recognised.

    With one argument, recheck a result, a result file or a proof's folder. If the time or the memory runs out, the
    verdict's ``ok`` is None.

    >>> print(check("hypercube:2", "Sdg[0] S[1] S[2] Sdg[3]").action)
    CZ[0,1]
    """
    options = Checking(
        target=target,
        copies=copies,
        basis=basis,
        up_to_paulis=up_to_paulis,
        min_fault_distance=min_fault_distance,
        time_limit=time_limit,
        verbose=verbose,
    )
    return check_with(code, circuit, options, Deadline().started)


def check_with(code: Any, circuit: Any, options: Checking, started: float) -> Verdict:
    """``check``, with the time limit counted from ``started``."""
    with showing_decisions(options.verbose):
        return _checked(code, circuit, options, Deadline(options.time_limit, started))


def _checked(code: Any, circuit: Any, options: Checking, deadline: Deadline) -> Verdict:
    if circuit is None:
        for name, value in options.given():
            if value is not False and name not in ("time_limit", "min_fault_distance", "verbose"):
                raise DiagateError(f"{name} goes with a code and a circuit; a result states its own question")
        return rechecking.check_saved(code, options.min_fault_distance, deadline, check_clifford_group)
    frame, written = framed_circuit(_code(code), circuit, options, keep_logicals=options.target is not None)
    return check_circuit(frame, written, options, deadline)


@with_keywords(Simulating)
def simulate(code: Any, circuit: Any = None, *, options: Simulating) -> Simulation:
    """The logical error rates of a gate and of idling, under circuit-level noise of each strength ``p``.

    Give a result or its file, or a code and a circuit as for ``check``. Ctrl-C returns the counts so far.

    >>> [(point.experiment, point.errors) for point in simulate("steane", "S[all]", p=0, shots=100).points]
    [('gate', 0), ('idle', 0)]
    """
    return simulate_with(code, circuit, options, Deadline().started)


def simulate_with(code: Any, circuit: Any, options: Simulating, started: float) -> Simulation:
    """``simulate``, with the time limit counted from ``started``."""
    require_simulation_libraries("stim", "sinter")
    if options.plot is not None:
        figures.require_drawable(options.plot)
    with showing_decisions(options.verbose):
        return simulation.simulate(code if circuit is None else _code(code), circuit, options, started)


@with_keywords(Canonical)
def canonical(code: Any, *, options: Canonical) -> Result:
    """The canonical circuit for any target (Algorithm 7), as ``cp`` or ``rp`` gates."""
    frame = _frame(code, options, options.target)
    return presented(assessed(transversal.canonical(frame.code, options), Deadline()), frame)


@with_keywords(Constructing)
def construct(target: Gates, *, options: Constructing) -> Construction:
    """A CSS code on which phase gates give exactly the target: Algorithm 8 (``toric``), or the smallest
    that a search finds. Ctrl-C ends a search and returns the best code so far.

    >>> construct("CCZ[0,1,2]", distance=2, method="toric").code
    <Code [[8,3]]>
    """
    with showing_decisions(options.verbose):
        return construction.construct(target, options, Deadline(options.time_limit))


@with_keywords(Measuring)
def info(code: Any, *, options: Measuring) -> Info:
    """A code's distances: exact with a witness where the time allows, else bounds."""
    return info_of(code, options, Deadline().started)


def info_of(code: Any, options: Measuring, started: float) -> Info:
    """``info``, with the time limit counted from ``started``."""
    return distances.info(copied(_code(code), options.copies), Deadline(options.time_limit, started))


def export(result: Result | Generator | PathLike, *, format: str, barriers: bool = True) -> str:
    """A result's or a generator's circuit as ``stim``, ``qasm2``, ``qasm3`` or ``text``; or all as ``json``.

    The result may be given by its file. ``barriers=False`` leaves those out of OpenQASM, for Cirq.
    """
    return saving.as_text(rechecking.result_of(result), format, barriers)


def save(
    result: Result | Generator | Group | CliffordGroup | Verdict | Info | Simulation | Code | PathLike,
    path: PathLike,
    *,
    format: str | None = None,
    barriers: bool = True,
) -> None:
    """Write a result, its circuit or a code. The format goes by the suffix, and is JSON for any unknown one."""
    if isinstance(result, str | os.PathLike):
        require_distinct({"the result": result, "the file to write": path})
    saving.save(rechecking.result_of(result), path, format, barriers)


def plot(result: Result | Generator | PathLike, path: PathLike | None = None) -> Figure:
    """A matplotlib figure of a result's circuit, saved as SVG, PNG or PDF if a path is given."""
    drawn = rechecking.result_of(result)
    stages = [(stage.circuit, stage.basis) for stage in stages_of(drawn)]
    copies = drawn.search.copies if isinstance(drawn, Result) else 1
    figure = picture.draw(drawn.code, stages, action_text(drawn, picture.MOST_NAMED_GATES), copies)
    if path is not None:
        figures.save_figure(figure, path)
    return figure
