"""The library's functions. Each mirrors a command, and prints nothing."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from diagate.backends.pool import Deadline
from diagate.cliffords import api as cliffords
from diagate.cliffords.saved_group import check_clifford_group
from diagate.clock import start_of_run
from diagate.codes.basis_change import BasisChange, basis_change, copied
from diagate.codes.code import Code
from diagate.codes.embedding import embedded
from diagate.codes.parts import with_logicals
from diagate.construct import api as construction
from diagate.distances import deadlines as distances
from diagate.distances.of_results import with_figures
from diagate.errors import DiagateError, located
from diagate.evidence import saved_claims
from diagate.evidence.certificates import drafts_in, keep_certificate
from diagate.evidence.fault_distance import with_fault_distance
from diagate.evidence.layers import saved_basis_change, saved_group
from diagate.evidence.saved_results import Saved, read_saved
from diagate.evidence.verdicts import check_action
from diagate.experiments import api as experiments
from diagate.experiments.subjects import result_or_code
from diagate.extras import require_simulation_libraries
from diagate.files import PathLike, require_distinct
from diagate.io import writers
from diagate.io.circuits.layers import read_gadget
from diagate.io.codes.instances import Instance
from diagate.io.codes.loader import load_blocks, load_instance
from diagate.io.pictures import circuit as picture
from diagate.io.pictures import figures
from diagate.io.qubit_lists import qubit_lists
from diagate.logs import showing_decisions
from diagate.operators import notation
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.options.keywords import with_keywords
from diagate.options.records import (
    Allowed,
    Bounding,
    Canonical,
    Checking,
    Compiling,
    Constructing,
    InBasis,
    Listing,
    Loading,
    Measuring,
    Scheduling,
    Simulating,
    Solving,
    Surveying,
)
from diagate.results.answers import Construction, Result
from diagate.results.circuit_distances import ExperimentDistance
from diagate.results.cliffords import CliffordGroup, Compilation
from diagate.results.findings import Generator, Group, Info, Verdict
from diagate.results.gadget import gadget_of
from diagate.results.layers import LayerGroup
from diagate.results.rates import Simulation
from diagate.results.schedules import Schedule
from diagate.results.surveys import Survey
from diagate.results.user_basis import presented
from diagate.search import api as search
from diagate.search import logical_gates as gate_lists
from diagate.simulation import api as simulation
from diagate.simulation.decoders.registry import own_decoders
from diagate.source import rereading
from diagate.sweeps import survey as surveys
from diagate.transversal import api as transversal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Gates = str | Circuit | Polynomial


def _code(source: Any) -> Code:
    return with_logicals(_read(source).code)


def _basis_change(source: Any, options: InBasis, target: Gates | None = None) -> BasisChange:
    return basis_change(_code(source), options.copies, options.basis, keep_logicals=target is not None)


@with_keywords(Loading)
def load(source: PathLike | None = None, *, options: Loading) -> Code:
    """The code in a file or in separate matrices, or a built-in family's. An instance file's search is left out.

    Args:
        source: The path of a code file, or a family's name such as ``"toric:5"``. Default: ``hx`` and the rest.

    >>> load("bicycle:144")
    <Code [[144,12]] 'bicycle:144'>
    """
    return load_instance(source, options).code


def read_result(path: PathLike) -> Saved:
    """The object that was saved, of any kind. Its circuits pass the checker again, and the rest is as the file states.

    Args:
        path: A file that ``save`` or ``-o`` has written as JSON.
    """
    return read_saved(path)


def stack(*codes: Any) -> Code:
    """Codes side by side, with qubits and logical qubits numbered in order. The result remembers its ``blocks``.

    Args:
        codes: Each is a Code, a file or a family's name.

    >>> stack("reed-muller:4", "steane")
    <Code [[22,2]] 'reed-muller:4 + steane'>
    """
    if not codes:
        raise DiagateError("a stack needs at least one code")
    return load_blocks(codes).code


def embed(code: Any, supports: Iterable[Iterable[int]]) -> Code:
    """The image of a CSS code under e -> e V^T. A phase gate on its qubit i is a phase rotation on ``supports[i]``.

    Args:
        code: A Code, a file or a family's name.
        supports: The qubits of each row of V.
    """
    return embedded(_code(code), supports)


def parse(gates: str) -> Polynomial:
    """The operator that gates in the notation make.

    Args:
        gates: Text such as ``"S[0] CZ[1,2]"``.

    >>> print(parse("RS[0,1]"))
    S[0] S[1] CZ[0,1]
    """
    return notation.as_circuit(gates, "the gates").polynomial


@with_keywords(Solving)
def solve(code: Any, *, options: Solving) -> Result:
    """Search for a shallow logical gate, or prove that there is none (Algorithm 6).

    Args:
        code: A Code, a file or a family's name. An instance file's search gives any option that is left as None.

    >>> solve("toric:3").status, solve("toric:3", target="S[0]").status
    ('found', 'impossible')
    """
    started, instance = start_of_run(), _read(code)
    options = instance.under(options)
    with showing_decisions(options.verbose), drafts_in(options.proof) as drafts:
        result = search.solve(instance.code, options, Deadline(options.time_limit, started), drafts)
        return keep_certificate(drafts, result, instance.code)


@with_keywords(Listing)
def logical_gates(code: Any, *, options: Listing) -> Group | Result:
    """The Group of the logical gates made of single-qubit phase gates, and of any on ``supports``
    (Algorithms 4 and 5). With a ``target``, a Result: one such gate or ``impossible`` (Algorithm 2).

    With a ``width``, the LayerGroup that all layers with cells of that size generate, and a target comes as a Product
    of them.

    Args:
        code: A Code, a file or a family's name. Given a LayerGroup or its file, nothing is searched again.

    >>> logical_gates("hypercube:3", level=3).log2_order
    7
    >>> group = logical_gates("toric:3", width=2)
    >>> group.log2_order, group.complete, logical_gates(group, target="S[0]").status
    (4, True, 'impossible')
    """
    options, deadline = options.with_qubit_lists(qubit_lists), Deadline(options.time_limit, start_of_run())
    source = code if isinstance(code, LayerGroup) else _read(code)
    if isinstance(source, Instance) and source.group is not None:
        with located("the saved group"):
            source = saved_group(saved_basis_change(source.code, source.group), source.group)
    with showing_decisions(options.verbose), drafts_in(options.proof) as drafts:
        if isinstance(source, LayerGroup):
            answer = gate_lists.from_saved(source, options, deadline, drafts)
        else:
            answer = gate_lists.list_gates(
                _basis_change(source.code, options, options.target), options, deadline, drafts
            )
        if isinstance(answer, Result):
            return keep_certificate(drafts, answer)
        # A group that is to have a certificate is always one of layers.
        return keep_certificate(drafts, answer) if isinstance(answer, LayerGroup) else answer


@with_keywords(Compiling)
def clifford(code: Any, *, options: Compiling) -> Compilation | CliffordGroup:
    """Any logical Clifford of a CSS code, as at most five diagonal ``stages`` and any others that you ``allow``. The
    ``target`` may also be a circuit or a tableau of stim or Qiskit. With none, the group that single layers generate.

    Args:
        code: A Code, a file or a family's name.

    >>> result = clifford("steane", target="H[0]")
    >>> len(result.stages), result.depth, clifford("steane").full
    (3, 3, True)
    >>> clifford("steane", target="H[0]", allow="all").depth
    1
    """
    started, instance = start_of_run(), _read(code)
    if options.target is None and instance.search.target is not None and "x" in (instance.search.basis or ""):
        raise DiagateError("the file's target is in the X basis, where S may stand for SQRT_X. Give the target anew")
    if instance.search.minimize == "gates":
        instance = replace(instance, search=replace(instance.search, minimize=None))
    options = instance.under(options)
    with showing_decisions(options.verbose):
        deadline = Deadline(options.time_limit, started)
        answer = cliffords.clifford(
            with_logicals(instance.code), options, deadline.keeping_back(*experiments.KEPT_FOR_STEPS)
        )
        return experiments.with_round_steps(answer, deadline) if isinstance(answer, Compilation) else answer


@with_keywords(Surveying)
def survey(codes: Any, *, options: Surveying) -> Survey:
    """For each of many codes: its distance, its group of layers, and the gate of largest fault distance found. The
    rows are ranked. A code that cannot be read or settled gets a row that says so. Ctrl-C returns the rows so far.

    Args:
        codes: A list, or just one. Each is a Code, a family's name, a file, a folder of them, or a text file with a
            code's name on each line.

    >>> [(row["code"], row["fault_distance"]["lower"]) for row in survey(["hypercube:2", "steane"]).rows]
    [('steane', 3), ('hypercube:2', 2)]
    """
    is_many = isinstance(codes, Iterable) and not isinstance(codes, str | Code)
    with rereading():
        return surveys.survey(list(codes) if is_many else [codes], options, Deadline(started=start_of_run()))


@with_keywords(Allowed)
def logical_identities(code: Any, *, options: Allowed) -> Group:
    """Generators, in Howell form, of the gates that fix every code state (Algorithm 1).

    Args:
        code: A Code, a file or a family's name.
    """
    change = _basis_change(code, options)
    return presented(transversal.logical_identities(change.code, options.with_qubit_lists(qubit_lists)), change)


@with_keywords(Checking)
def check(code: Any, circuit: Any = None, *, options: Checking) -> Verdict:
    """Is a circuit logical, what does it do (Algorithms 3 and 5), and what is its fault distance? It may be diagonal in
    any ``basis``, which is recognised, or any Clifford circuit. If the time or the memory runs out, the verdict's
    ``ok`` is None.

    Args:
        code: A Code, a file or a family's name. With no circuit: a result, its file or a proof's folder, to recheck.
        circuit: Text, a file, or a circuit of diagate, stim, tsim or Qiskit. Default: none.

    >>> print(check("hypercube:2", "Sdg[0] S[1] S[2] Sdg[3]").action)
    CZ[0,1]
    >>> check("steane", "H[all]").tableau.to_dict()
    {'x': ['+Z'], 'z': ['+X']}
    """
    deadline = Deadline(options.time_limit, start_of_run())
    with showing_decisions(options.verbose):
        if circuit is not None:
            gadget = read_gadget(_code(code), circuit, options, keep_logicals=options.target is not None)
            return with_fault_distance(
                check_action(gadget, options, deadline), gadget, options.min_fault_distance, deadline
            )
        for name, value in options.given():
            if value is not False and name not in ("time_limit", "min_fault_distance", "verbose"):
                raise DiagateError(f"{name} goes with a code and a circuit; a result states its own question")
        return saved_claims.check_saved(code, options.min_fault_distance, deadline, check_clifford_group)


@with_keywords(Scheduling)
def schedule(code: Any, *, options: Scheduling) -> Schedule:
    """A round of syndrome extraction with the fewest steps found, and then the largest circuit distance.

    Args:
        code: A Code, a file or a family's name.

    >>> found = schedule("rotated-surface:3")
    >>> found.steps, found.circuit_distance.lower
    (6, 3)
    """
    started = start_of_run()
    require_simulation_libraries("stim")
    with showing_decisions(options.verbose):
        return experiments.schedule(_code(code), options, started)


@with_keywords(Bounding)
def circuit_distance(code: Any, circuit: Any = None, *, options: Bounding) -> ExperimentDistance:
    """Proved bounds on the fewest faults, anywhere in an experiment, that flip an observable and no detector.

    Args:
        code: As for ``simulate``. Or a noisy ``stim.Circuit``, a ``stim.DetectorErrorModel``, or the file of either.
        circuit: As for ``check``. Default: none.

    >>> circuit_distance("steane", "S[all]").circuit_distance
    <CircuitDistance 2>
    """
    started = start_of_run()
    require_simulation_libraries("stim")
    with showing_decisions(options.verbose), rereading():
        return experiments.circuit_distance(code, circuit, options, started)


@with_keywords(Simulating)
def simulate(code: Any, circuit: Any = None, *, options: Simulating) -> Simulation:
    """The logical error rates of a gate and of idling, or of a memory, under circuit-level noise. Ctrl-C returns the
    counts so far.

    Args:
        code: A Code, a file or a family's name, which alone means a memory. Or a result or a group, or its file.
        circuit: As for ``check``. Default: none.

    >>> [(point.experiment, point.errors) for point in simulate("steane", "S[all]", p=0, shots=100).points]
    [('gate', 0), ('idle', 0)]
    """
    started = start_of_run()
    require_simulation_libraries("stim", "sinter")
    if options.plot is not None:
        figures.require_drawable(options.plot)
    with showing_decisions(options.verbose), rereading():
        return simulation.simulate(result_or_code(code, circuit), circuit, options, started)


def sinter_decoders() -> dict[str, Any]:
    """diagate's own decoders by name, for sinter's ``custom_decoders``. Each takes any error model.

    >>> sorted(sinter_decoders())
    ['cascade', 'cascade-apart', 'exact-search', 'lookup-table']
    """
    require_simulation_libraries("stim", "sinter")
    return own_decoders()


@with_keywords(Canonical)
def canonical(code: Any, *, options: Canonical) -> Result:
    """The canonical circuit for any target (Algorithm 7), as ``cp`` or ``rp`` gates.

    Args:
        code: A Code, a file or a family's name.
    """
    change = _basis_change(code, options, options.target)
    return presented(with_figures(transversal.canonical(change.code, options), Deadline()), change)


@with_keywords(Constructing)
def construct(target: Gates, *, options: Constructing) -> Construction:
    """A CSS code on which phase gates give exactly the target: Algorithm 8 (``toric``), or the smallest
    that a search finds. Ctrl-C ends a search and returns the best code so far.

    Args:
        target: The logical gate, such as ``"T[0]"``.

    >>> construct("CCZ[0,1,2]", distance=2, method="toric").code
    <Code [[8,3]]>
    """
    with showing_decisions(options.verbose):
        return construction.construct(target, options, Deadline(options.time_limit))


@with_keywords(Measuring)
def info(code: Any, *, options: Measuring) -> Info:
    """A code's distances: exact with a witness where the time allows, else bounds.

    Args:
        code: A Code, a file or a family's name.
    """
    deadline = Deadline(options.time_limit, start_of_run())
    return distances.info(copied(_code(code), options.copies), deadline)


def export(result: Result | Generator | Verdict | PathLike, *, format: str, barriers: bool = True) -> str:
    """A circuit, or a whole result, as text.

    Args:
        result: A result, its file, a generator of a group, or the yes that ``check`` gives a circuit.
        format: ``stim``, ``qasm2``, ``qasm3`` or ``text`` for the circuit, or ``json`` for all. It must be given.
        barriers: Whether OpenQASM has a barrier between layers, which Cirq cannot read. Default: True.
    """
    return writers.as_text(_result(result), format, barriers)


def save(
    result: Saved | Generator | Code | PathLike, path: PathLike, *, format: str | None = None, barriers: bool = True
) -> None:
    """Write a result, its circuit or a code, atomically.

    Args:
        result: What any function here returns, or a result's file.
        path: The file to write.
        format: As for ``export``. Default: by the suffix, and JSON for any unknown one. ``.csv`` is a survey's table.
        barriers: As for ``export``. Default: True.
    """
    if isinstance(result, str | os.PathLike):
        require_distinct({"the result": result, "the file to write": path})
    writers.save(_result(result), path, format, barriers)


def plot(result: Result | Generator | Verdict | PathLike, path: PathLike | None = None) -> Figure:
    """A matplotlib figure of a circuit on its code.

    Args:
        result: A result, its file, a generator of a group, or the yes that ``check`` gives a circuit.
        path: Save it here, as SVG, PNG or PDF. Default: it is only returned.
    """
    drawn = _result(result)
    figure = picture.draw(gadget_of(drawn), drawn.search.copies if isinstance(drawn, Result) else 1)
    if path is not None:
        figures.save_figure(figure, path)
    return figure


def _result(given: Any) -> Any:
    return read_saved(given) if isinstance(given, str | os.PathLike) else given


def _read(source: Any) -> Instance:
    return source if isinstance(source, Instance) else load_instance(source)
