"""A claim in words. It leaves out no part of the question, so it is true as it stands."""

from __future__ import annotations

from diagate_verifier.algebra import Monomial
from diagate_verifier.claim import GROUP_KINDS, Claim, Kind
from diagate_verifier.code import Code

# A longer list of cells or edges is only counted.
MOST_LISTED = 12
_GATE_MODELS = {"any": "any diagonal gate", "cp": "one controlled-phase gate", "rp": "one phase-rotation gate"}


def sentence(claim: Claim) -> str:
    parts = [_statement(claim), _code(claim.code), _basis(claim.code)]
    parts += _supports(claim) if claim.supports is not None else _cells(claim)
    return ". ".join(parts)


def _statement(claim: Claim) -> str:
    target = claim.question.target_text
    if claim.kind in GROUP_KINDS:
        group = f"the group of 2^{claim.log2_order} actions that the {len(claim.circuits)} listed generators make"
        statement = f"every logical layer (a circuit of depth 1) of the kind below has its action in {group}"
        return statement if target is None else f"{statement}, and {target} is outside it"
    goal = target or f"an action with a term of level {claim.level}"
    if target is None and len(claim.code.blocks) > 1:
        goal += " on all blocks"
    depth = "any depth" if claim.kind is Kind.NONE_ON_SUPPORTS else f"depth {claim.depth} or less"
    return f"no logical circuit of {depth}, of the kind below, gives {goal}"


def _code(code: Code) -> str:
    """A name would prove nothing, so the code goes by a digest of its rows."""
    text = f"Code: the [[{code.n},{code.k}]] code in result.json, with its logicals (SHA-256 {code.digest[:16]})"
    if len(code.blocks) == 1:
        return f"{text}, in one block"
    sizes = ", ".join(str(block.bit_count()) for block in code.blocks)
    return f"{text}, in {len(code.blocks)} blocks of {sizes} qubits"


def _basis(code: Code) -> str:
    if "x" not in code.basis:
        return "Basis: z"
    return f"Basis: {code.basis}, so that gates and actions are conjugated by Hadamards on each x block"


def _supports(claim: Claim) -> list[str]:
    places = _listed(claim.supports or [], "supports")
    gates = f"{_GATE_MODELS[claim.gates]} of level at most {claim.level}"
    return [f"Gates: {gates} on each single qubit and on each of {places}, so of width at most {claim.width}"]


def _cells(claim: Claim) -> list[str]:
    gates = f"{_GATE_MODELS[claim.gates]} of level at most {claim.level} on each cell of a layer"
    partition = "any" if claim.partition is None else f"only {_listed(claim.partition, 'cells')} and single qubits"
    connectivity = "any" if claim.edges is None else f"each cell is connected by {_listed(claim.edges, 'edges')}"
    distance = "any" if claim.distance == 1 else f"only cell distance {claim.distance} or more"
    return [
        f"Gates: {gates}, with cells of width at most {claim.width}",
        f"Partition: {partition}",
        f"Connectivity: {connectivity}",
        f"Distance: {distance}",
    ]


def _listed(rows: list[Monomial], noun: str) -> str:
    if len(rows) > MOST_LISTED:
        return f"the {len(rows)} {noun} in result.json"
    return f"the {noun} {[list(row) for row in rows]}"
