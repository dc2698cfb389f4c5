"""The library's functions. Each mirrors a command, and prints nothing.

Wherever a ``code`` is taken, it may be a Code, anything that Code takes as its one argument, the path of
a code file, or a family's name such as ``"toric:5"``.
"""

from __future__ import annotations

from typing import Any

from diagate.backends.running import Deadline
from diagate.codes.code import Code
from diagate.codes.parts import with_logicals
from diagate.construct import api as construction
from diagate.errors import DiagateError, located
from diagate.evidence import proofs, rechecking
from diagate.evidence.layers import saved_group
from diagate.files import PathLike, make_folder
from diagate.io import saving
from diagate.io.circuits.reading import load_circuit
from diagate.io.codes.instances import Instance
from diagate.io.codes.loading import load_instance
from diagate.io.pictures import circuit as picture
from diagate.io.pictures import figures
from diagate.io.qubit_lists import qubit_lists
from diagate.operators import notation
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import Polynomial
from diagate.options.declaring import with_keywords
from diagate.options.records import Allowed, Canonical, Constructing, Listing, Loading, Measuring, Solving
from diagate.results.answers import Construction, Result
from diagate.results.findings import Generator, Group, Info, Verdict
from diagate.results.layers import LayerGroup
from diagate.safety import measuring as distances
from diagate.safety.assessing import assessed
from diagate.search import api as search
from diagate.search import products
from diagate.transversal import api as transversal

Gates = str | Circuit | Polynomial


def _code(source: Any) -> Code:
    return with_logicals(load_instance(source).code)


@with_keywords(Loading)
def load(source: PathLike | None = None, *, options: Loading) -> Code:
    """The code in a file or in separate matrix files, or a built-in family's.

    >>> load("bicycle:144")
    <Code [[144,12]] 'bicycle:144'>
    """
    return load_instance(source, options).code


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
    if options.proof is not None:
        make_folder(options.proof)
    result, files = search.solve(instance.code, options, Deadline(options.time_limit, started))
    if options.proof is not None and files:
        proofs.save_proof(options.proof, Instance(instance.code, result.search.as_search()), result, files)
    return result


@with_keywords(Listing)
def logical_gates(code: Any, *, options: Listing) -> Any:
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


def gates_of(source: Instance | LayerGroup, given: Listing, deadline: Deadline) -> Any:
    """``logical_gates`` for a file that has been read."""
    code, options = with_logicals(source.code), given.with_qubit_lists(qubit_lists)
    if isinstance(source, Instance) and source.group is not None:
        with located("the saved group"):
            source = saved_group(code, source.group)
    if isinstance(source, LayerGroup):
        if products.answers(source, options):
            return products.from_saved(source, options, deadline)
        if options.width is None:
            raise DiagateError("the saved group is for other options. Leave them out, or give a width to search anew")
    if (options.width or 1) > 1 or (options.min_cell_distance or 1) > 1:
        return products.search_layers(code, options, deadline)
    code = code.copies(options.copies or 1)
    listing = transversal.logical_gates if options.target is None else transversal.gate_for_target
    return listing(code, options) if options.time_limit is None else products.in_time(listing, code, options, deadline)


@with_keywords(Allowed)
def logical_identities(code: Any, *, options: Allowed) -> Group:
    """Generators, in Howell form, of such gates that fix every code state (Algorithm 1)."""
    return transversal.logical_identities(_code(code), options.with_qubit_lists(qubit_lists))


def check(code: Any, circuit: Any = None, *, target: Gates | None = None) -> Verdict:
    """Is a circuit logical, and what does it do (Algorithms 3 and 5)? The circuit may be text, a file,
    or a circuit of stim, tsim or Qiskit.

    With one argument, recheck a result, a result file or a proof's folder.

    >>> print(check("hypercube:2", "Sdg[0] S[1] S[2] Sdg[3]").action)
    CZ[0,1]
    """
    if circuit is not None:
        loaded = _code(code)
        return rechecking.check_circuit(loaded, load_circuit(circuit, loaded.n), target)
    if target is not None:
        raise DiagateError("a target goes with a code and a circuit; a result states its own")
    return rechecking.check_saved(code)


@with_keywords(Canonical)
def canonical(code: Any, *, options: Canonical) -> Result:
    """The canonical circuit for any target (Algorithm 7), as ``cp`` or ``rp`` gates."""
    return assessed(transversal.canonical(_code(code), options), Deadline())


@with_keywords(Constructing)
def construct(target: Gates, *, options: Constructing) -> Construction:
    """A CSS code on which phase gates give exactly the target: Algorithm 8 (``toric``), or the smallest
    that a search finds. Ctrl-C ends a search and returns the best code so far.

    >>> construct("CCZ[0,1,2]", distance=2, method="toric").code
    <Code [[8,3]]>
    """
    return construction.construct(target, options, Deadline(options.time_limit))


@with_keywords(Measuring)
def info(code: Any, *, options: Measuring) -> Info:
    """A code's distances: exact with a witness where the time allows, else bounds."""
    deadline = Deadline(options.time_limit)
    return distances.info(_code(code), deadline)


def export(result: Result | Generator, *, format: str) -> str:
    """A result's or a generator's circuit as ``stim``, ``qasm2``, ``qasm3`` or ``text``; or all as ``json``."""
    return saving.as_text(result, format)


def save(
    result: Result | Generator | Group | Verdict | Info | Code, path: PathLike, *, format: str | None = None
) -> None:
    """Write a result, its circuit or a code. The format goes by the suffix, and is JSON for any unknown one."""
    saving.save(result, path, format)


def plot(result: Result | Generator, path: PathLike | None = None) -> Any:
    """A matplotlib figure of a result's circuit, saved as SVG, PNG or PDF if a path is given."""
    figure = picture.draw(*saving.circuit_parts(result))
    if path is not None:
        figures.save_figure(figure, path)
    return figure
