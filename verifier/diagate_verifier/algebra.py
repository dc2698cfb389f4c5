"""Vectors mod 2 as integers, and phase polynomials mod 2^level as dictionaries."""

from __future__ import annotations

import gzip
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from typing import Any

import numpy as np

Array = np.typing.NDArray[Any]
Monomial = tuple[int, ...]
Polynomial = dict[Monomial, int]


class Rejected(Exception):
    """The message names the step that fails."""


class Unchecked(Exception):
    """The machine failed, or the claim is past a limit of this checker. The certificate may well be right."""


def require(condition: object, failure: str) -> None:
    if not condition:
        raise Rejected(failure)


def within_limit(condition: object, failure: str) -> None:
    if not condition:
        raise Unchecked(f"{failure} for this checker")


@contextmanager
def step(name: str) -> Iterator[None]:
    """Put the step's name on whatever stops it, and tell a fault of the files from one of the machine."""
    try:
        yield
    except (Rejected, Unchecked) as stop:
        raise type(stop)(f"{name}: {stop}") from None
    except (LookupError, TypeError, ValueError, ArithmeticError, RecursionError) as error:
        raise Rejected(f"{name}: it is malformed ({type(error).__name__}: {str(error)[:80]})") from None
    except (FileNotFoundError, IsADirectoryError, gzip.BadGzipFile, EOFError, zlib.error) as error:
        if isinstance(error, zlib.error) and "Error -4 " in str(error):  # zlib's number for a lack of memory
            raise Unchecked(f"{name}: the machine ran out of memory") from None
        raise Rejected(f"{name}: it is missing, damaged or cut off ({type(error).__name__})") from None
    except MemoryError:
        raise Unchecked(f"{name}: the machine ran out of memory") from None
    except OSError as error:
        raise Unchecked(f"{name}: {error.strerror or error}") from None


def number(value: Any, below: int) -> int:
    require(type(value) is int and 0 <= value < below, f"{str(value)[:20]} is not a whole number below {below}")
    return value


def mask(members: Iterable[Any], below: int) -> int:
    return sum({1 << number(member, below) for member in members})


def distinct_qubits(listed: Sequence[Any], below: int) -> int:
    """As ``mask``. Readers would differ on whether a repeated qubit cancels, so there may be none."""
    word = mask(listed, below)
    require(word.bit_count() == len(listed), "a qubit is listed twice")
    return word


def support(word: int) -> Monomial:
    members = []
    while word:
        members.append((word & -word).bit_length() - 1)
        word &= word - 1
    return tuple(members)


def holders(rows: Sequence[int], n: int) -> list[list[int]]:
    """For each column, the rows that have it."""
    columns: list[list[int]] = [[] for _ in range(n)]
    for index, row in enumerate(rows):
        for column in support(row):
            columns[column].append(index)
    return columns


def packed(words: Sequence[int], n: int) -> Array:
    """Rows of 64-bit words, for compiled code."""
    size = n // 64 + 1
    return np.frombuffer(bytearray().join(word.to_bytes(8 * size, "little") for word in words), "<i8").reshape(-1, size)


def padded(lists: Sequence[Sequence[int]]) -> Array:
    """Lists for compiled code. Each row has its list's length, then the list, then zeros."""
    width = max(map(len, lists), default=0)
    rows = [[len(own), *own, *[0] * (width - len(own))] for own in lists]
    return np.array(rows, np.int64).reshape(-1, width + 1)


def enlarged(array: Array, length: int) -> Array:
    """With rows of zeros added."""
    larger = np.zeros((length, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


def unpacked(rows: Array) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


class Span:
    """Rows in echelon form, by their highest bit. Each has a tag, which is summed along with it."""

    def __init__(self, words: Iterable[int] = ()) -> None:
        self.rows: dict[int, tuple[int, int]] = {}
        for word in words:
            self.add(word)

    def __contains__(self, word: int) -> bool:
        return not self.reduce(word)[0]

    def reduce(self, word: int, tag: int = 0) -> tuple[int, int]:
        while row := self.rows.get(word.bit_length() - 1):
            word, tag = word ^ row[0], tag ^ row[1]
        return word, tag

    def add(self, word: int, tag: int = 0) -> bool:
        word, tag = self.reduce(word, tag)
        if word:
            self.rows[word.bit_length() - 1] = word, tag
        return bool(word)


def expand(terms: Iterable[tuple[int, Iterable[tuple[Sequence[int], int]]]], modulus: int) -> Polynomial:
    """A sum of terms, without its constant. A term is a coefficient and factors, each the XOR of bits and a
    constant."""
    total: Polynomial = defaultdict(int)
    for coefficient, factors in terms:
        product: Polynomial = {(): coefficient}
        for bits, constant in factors:
            product = _times_xor(product, bits, constant, modulus)
        for monomial, value in product.items():
            total[monomial] += value
    return {monomial: value % modulus for monomial, value in total.items() if monomial and value % modulus}


def _times_xor(polynomial: Polynomial, bits: Sequence[int], constant: int, modulus: int) -> Polynomial:
    """Lemma. An XOR of bits is the sum, over its non-empty subsets, of their product times (-2)^(size - 1). With a
    constant of 1, it is 1 less that."""
    product: Polynomial = defaultdict(int)
    for monomial, value in polynomial.items():
        if constant:
            product[monomial] += value
            value = -value
        for size in range(1, len(bits) + 1):
            if value % modulus == 0:
                break
            for subset in combinations(bits, size):
                product[tuple(sorted({*monomial, *subset}))] += value
            value *= -2
    return product


def applied(form: Polynomial, polynomial: Polynomial, modulus: int) -> int:
    return sum(weight * polynomial.get(monomial, 0) for monomial, weight in form.items()) % modulus


def annihilator(
    monomials: Iterable[Monomial], generators: Iterable[Polynomial], modulus: int
) -> tuple[list[Polynomial], int]:
    """Linear forms that all vanish on exactly the group that the generators make, and log2 of its order.

    Lemma. A subgroup is just where all the forms vanish that vanish on it. So it is enough to keep forms that generate
    all of those, as the generators are added one by one.
    """
    forms, log2_order = [{monomial: 1} for monomial in monomials], 0
    for generator in generators:
        log2_order += _make_vanish(forms, generator, modulus)
    forms = [{monomial: weight for monomial, weight in form.items() if weight} for form in forms]
    return [form for form in forms if form], log2_order


def _make_vanish(forms: list[Polynomial], generator: Polynomial, modulus: int) -> int:
    """Change the forms to generate those of their sums that vanish here too. Returns log2 of the group's growth."""
    values = [(form, applied(form, generator, modulus)) for form in forms]
    nonzero = [(form, value) for form, value in values if value]
    if not nonzero:
        return 0
    # The value with the fewest factors of 2 divides the others.
    pivot, pivot_value = min(nonzero, key=lambda pair: (_power_of_two_in(pair[1]), len(pair[0])))
    power = _power_of_two_in(pivot_value)
    inverse, order = pow(pivot_value // power, -1, modulus), modulus // power
    for form, value in nonzero:
        if form is not pivot:
            times = value // power * inverse
            for monomial, weight in pivot.items():
                form[monomial] = (form.get(monomial, 0) - times * weight) % modulus
    for monomial in pivot:
        pivot[monomial] = pivot[monomial] * order % modulus
    return order.bit_length() - 1


def _power_of_two_in(value: int) -> int:
    return value & -value
