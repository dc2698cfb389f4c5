"""GF(2) vectors packed into Python integers: bit i is coordinate i."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from diagate.linalg.jit import Array

Support = tuple[int, ...]


def pack(support: Iterable[int]) -> int:
    word = 0
    for index in support:
        word ^= 1 << index
    return word


def unpack(word: int) -> Support:
    """
    >>> unpack(pack([5, 0, 2]))
    (0, 2, 5)
    """
    support = []
    while word:
        top = word.bit_length() - 1
        support.append(top)
        word ^= 1 << top
    return tuple(reversed(support))


def parity(word: int) -> int:
    return word.bit_count() & 1


def combine(words: Sequence[int], choice: int) -> int:
    """The sum of the words that the bits of ``choice`` select."""
    total = 0
    for index in unpack(choice):
        total ^= words[index]
    return total


def to_matrix(words: Sequence[int], n: int) -> Array:
    size = (n + 7) // 8
    raw = np.frombuffer(b"".join(word.to_bytes(size, "little") for word in words), np.uint8)
    return np.unpackbits(raw.reshape(len(words), size), axis=1, count=n, bitorder="little")


def from_matrix(matrix: Array) -> list[int]:
    packed = np.packbits(matrix, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def transposed(words: Sequence[int], n: int) -> list[int]:
    return from_matrix(to_matrix(words, n).T)


def to_machine_words(words: Sequence[int], n: int) -> Array:
    """One row of 64-bit words for each vector, for the compiled kernels."""
    count = max(1, (n + 63) // 64)
    raw = b"".join(word.to_bytes(8 * count, "little") for word in words)
    return np.frombuffer(raw, "<i8").reshape(len(words), count).copy()


def from_machine_words(row: Array) -> int:
    return int.from_bytes(row.astype("<i8").tobytes(), "little")


class Basis:
    """A growing echelon basis. Each word may carry a tag, which is summed along with it."""

    def __init__(self, words: Iterable[int] = ()) -> None:
        self._rows: dict[int, tuple[int, int]] = {}
        for word in words:
            self.add(word)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, word: int) -> bool:
        return not self.reduce(word)[0]

    def reduce(self, word: int, tag: int = 0) -> tuple[int, int]:
        """Subtract rows while the leading bit is a pivot. The rest is 0 exactly for words in the span."""
        rows = self._rows
        while (row := rows.get(word.bit_length() - 1)) is not None:
            word ^= row[0]
            tag ^= row[1]
        return word, tag

    def add(self, word: int, tag: int = 0) -> bool:
        """Add a word, and say whether it was independent."""
        word, tag = self.reduce(word, tag)
        if word:
            self._rows[word.bit_length() - 1] = word, tag
        return bool(word)

    def reduced_rows(self) -> dict[int, int]:
        """The reduced echelon form, by pivot."""
        reduced: dict[int, int] = {}
        pivots = 0
        for pivot in sorted(self._rows):
            word = self._rows[pivot][0]
            while stray := word & pivots:
                word ^= reduced[stray.bit_length() - 1]
            reduced[pivot] = word
            pivots |= 1 << pivot
        return reduced


def null_vectors(words: Iterable[int], n: int) -> dict[int, int]:
    """A basis of the vectors orthogonal to ``words``, by the free coordinate that each alone has."""
    reduced = Basis(words).reduced_rows()
    columns = transposed([reduced.get(index, 0) for index in range(n)], n)
    return {free: columns[free] | 1 << free for free in range(n) if free not in reduced}


def dependencies(words: Iterable[int]) -> list[int]:
    """A basis of the choices of words that sum to zero."""
    basis = Basis()
    found = []
    for index, word in enumerate(words):
        rest, tag = basis.reduce(word, 1 << index)
        if not basis.add(rest, tag):
            found.append(tag)
    return found


def express(words: Iterable[int], goals: Iterable[int]) -> list[int | None]:
    """For each goal, a choice of words that sums to it, or None."""
    basis = Basis()
    for index, word in enumerate(words):
        basis.add(word, 1 << index)
    return [None if rest else tag for rest, tag in map(basis.reduce, goals)]
