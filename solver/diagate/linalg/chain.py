"""A growing span of vectors mod 2^bits, each packed into a Python integer."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

# Places that are packed together first.
BLOCK = 128


class Chain:
    """Each row has its own leading place and power of 2, so each doubles the span. Tags are summed along with words.

    >>> chain = Chain(bits=2)
    >>> chain.add(chain.packed([(0, 1), (1, 2)])), len(chain), chain.packed([(0, 2)]) in chain
    (True, 2, True)
    """

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self._lane = bits + 1  # a spare bit takes the carry
        self._mask = 0
        self._rows: dict[int, tuple[int, int]] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, word: int) -> bool:
        return not self.reduce(word)[0]

    def copy(self) -> Chain:
        other = Chain(self.bits)
        other._mask, other._rows = self._mask, dict(self._rows)
        return other

    def packed(self, entries: Iterable[tuple[int, int]]) -> int:
        """From (place, value) pairs with distinct places."""
        # Each sum of long integers copies them, so short blocks are summed first.
        blocks: defaultdict[int, int] = defaultdict(int)
        lane, modulus = self._lane, 2**self.bits
        for place, value in entries:
            blocks[place // BLOCK] += value % modulus << place % BLOCK * lane
        return sum(block << number * BLOCK * lane for number, block in blocks.items())

    def entries(self, word: int) -> Iterator[tuple[int, int]]:
        while word:
            place = (word.bit_length() - 1) // self._lane
            yield place, (value := word >> place * self._lane)
            word ^= value << place * self._lane

    def words(self) -> list[int]:
        return [word for word, _ in self._rows.values()]

    def sum(self, first: int, second: int) -> int:
        self._cover(first | second)
        return (first + second) & self._mask

    def reduce(self, word: int, tag: int = 0) -> tuple[int, int]:
        """Add rows until none fits. The rest is 0 exactly for words in the span."""
        self._cover(word | tag)
        rows, mask = self._rows, self._mask
        while word and (row := rows.get(self._lead(word))) is not None:
            word, tag = (word + row[0]) & mask, (tag + row[1]) & mask
        return word, tag

    def add(self, word: int, tag: int = 0) -> bool:
        """Add a word's multiples, and say whether the span grew."""
        before = len(self._rows)
        word, tag = self.reduce(word, tag)
        while word:
            self._rows[self._lead(word)] = word, tag
            word, tag = self.reduce(2 * word & self._mask, 2 * tag & self._mask)
        return len(self._rows) > before

    def _lead(self, word: int) -> int:
        start = (word.bit_length() - 1) // self._lane * self._lane
        value = word >> start
        return start + (value & -value).bit_length()

    def _cover(self, word: int) -> None:
        if word.bit_length() > self._mask.bit_length():
            length = 2 * (word.bit_length() // self._lane + 1) * self._lane
            self._mask = (2**length - 1) // (2**self._lane - 1) * (2**self.bits - 1)
