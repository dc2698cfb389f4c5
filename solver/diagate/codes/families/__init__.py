"""Built-in codes, by names such as ``toric:5``."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from diagate.codes.code import Code
from diagate.codes.families import algebraic, lattices, products
from diagate.codes.families.polynomials import exponents_of
from diagate.codes.parts import renamed
from diagate.errors import DiagateError, brief, located, suggestion, whole_number
from diagate.limits import MAX_QUBITS
from diagate.linalg.bits import Support


@dataclass(frozen=True)
class Family:
    """``ranges`` has each parameter's least and greatest value; the last ``optional`` may be left out.

    A family with ``by_polynomials`` has a second form: orders in lower case, and then polynomials in upper case.
    """

    build: Callable[..., Code]
    summary: str
    example: str = ""
    ranges: dict[str, tuple[int, int]] = field(default_factory=dict)
    optional: int = 0
    partition: Callable[..., list[Support]] | None = None
    by_polynomials: str = ""

    def usage(self, name: str) -> str:
        names = list(self.ranges)
        required = len(names) - self.optional
        rest = "".join(f"[,{parameter}]" for parameter in names[required:])
        return f"{name}:{','.join(names[:required])}{rest}" if names else name


def _toric(side: int, dimension: int = 2) -> Code:
    whole_number("the number of qubits", dimension * side**dimension, 1, MAX_QUBITS)
    return lattices.toric(side, dimension)


FAMILIES = {
    "toric": Family(_toric, "[[D L^D, D, L]] toric code in D dimensions (2)", "5", {"L": (2, 500), "D": (1, 10)}, 1),
    "surface": Family(lattices.surface, "[[d^2 + (d-1)^2, 1, d]] planar surface code", "3", {"d": (2, 500)}),
    "rotated-surface": Family(lattices.rotated_surface, "[[d^2, 1, d]] rotated surface code", "5", {"d": (2, 700)}),
    "colour-3d": Family(lattices.colour_3d, "[[12 L^3, 9]] colour code on the 3-torus, L even", "4", {"L": (4, 34)}),
    "bring": Family(lattices.bring, "Bring's [[30,8,3]] code"),
    "bicycle": Family(
        products.bicycle,
        "bivariate bicycle code: n = 72, 108, 144, 288 or 756; or any, as bicycle:l,m,A,B",
        "144",
        {"n": (1, 9999)},
        by_polynomials="l,m,A,B",
    ),
    "tricycle": Family(
        products.tricycle,
        "tricycle code: n = 27, 45, 48, 81, 84 or 108; or any, as tricycle:l,m,n,A,B,C",
        "27",
        {"n": (1, 9999)},
        by_polynomials="l,m,n,A,B,C",
    ),
    "hypergraph-product": Family(
        products.hamming_product, "the Hamming code with m checks, times itself", "3", {"m": (2, 6)}
    ),
    "symmetric-hgp": Family(
        products.symmetric_product,
        "the same for H^T H; its name also serves as a --partition",
        "3",
        {"m": (2, 5)},
        partition=products.symmetric_partition,
    ),
    "reed-muller": Family(
        algebraic.reed_muller,
        "[[2^m - 1, 1, 3]] code; with r, the [[2^m, C(m,r)]] code",
        "4",
        {"m": (3, 11), "r": (1, 10)},
        1,
    ),
    "hypercube": Family(algebraic.hypercube, "[[2^D, D, 2]] code", "3", {"D": (2, 11)}),
    "poset": Family(algebraic.poset, "poset code on 2^m - 2^a qubits (a is 0)", "5,3", {"m": (3, 10), "a": (0, 9)}, 1),
    "repetition": Family(algebraic.repetition, "repetition code with X-checks", "3", {"d": (1, MAX_QUBITS)}),
    "morphed": Family(algebraic.morphed, "the morphed [[5,1,2]] and [[10,1,2]] codes", "10", {"n": (1, 9999)}),
    "steane": Family(algebraic.steane, "Steane's [[7,1,3]] code"),
    "five-qubit": Family(algebraic.five_qubit, "the perfect [[5,1,3]] code, which is not CSS"),
}
_POLYNOMIAL_EXAMPLES = {"bicycle": "bicycle:12,6,x^3+y+y^2,y^3+x+x^2", "tricycle": "tricycle:3,3,3,1+x,1+y,1+z"}


def build(spec: str) -> Code:
    """
    >>> build("toric:3")
    <Code [[18,2]] 'toric:3'>
    """
    name, words = _name(spec), spec.partition(":")[2]
    if name in FAMILIES and FAMILIES[name].by_polynomials and re.search("[,a-zA-Z]", words.strip(", ")):
        with located(spec):
            return renamed(_from_polynomials(name, words.split(",")), spec)
    family, arguments = _parse(spec)
    with located(spec):
        code = family.build(*arguments)
    return renamed(code, spec)


def _from_polynomials(name: str, words: list[str]) -> Code:
    form = FAMILIES[name].by_polynomials
    labels = form.split(",")
    if len(words) != len(labels):
        raise DiagateError(
            f"it has {len(words)} part(s). Write it as {name}:{form}, as in {_POLYNOMIAL_EXAMPLES[name]}"
        )
    orders, polynomials = list[int](), []
    for label, word in zip(labels, words):
        if label.islower():
            is_number = re.fullmatch(r"-?[0-9]{1,18}", word.strip())
            orders.append(whole_number(f"the order {label}", int(word) if is_number else word, 1, MAX_QUBITS))
        else:
            with located(f"the polynomial {label}"):
                polynomials.append(exponents_of(word.strip(), orders))
    return products.from_polynomials(orders, polynomials)


def partition(spec: str) -> list[Support]:
    family, arguments = _parse(spec)
    if family.partition is None:
        raise DiagateError(f"{spec} comes with no partition")
    return family.partition(*arguments)


def _name(spec: str) -> str:
    return spec.partition(":")[0].strip().lower().replace("_", "-").replace("color", "colour")


def is_family(spec: str) -> bool:
    return _name(spec) in FAMILIES


def _parse(spec: str) -> tuple[Family, list[int]]:
    name = _name(spec)
    if name not in FAMILIES:
        raise DiagateError(f"{brief(spec)} is neither a file nor a built-in family. {suggestion(name, FAMILIES)}")
    family = FAMILIES[name]
    words = spec.partition(":")[2].replace(",", " ").split()
    counted = len(family.ranges) - family.optional <= len(words) <= len(family.ranges)
    with located(spec):
        if not counted or not all(re.fullmatch(r"-?[0-9]{1,18}", word) for word in words):
            example = f", for example {name}:{family.example}" if family.example else ""
            raise DiagateError(f"write it as {family.usage(name)}{example}")
        return family, [whole_number(key, int(word), *span) for word, (key, span) in zip(words, family.ranges.items())]
