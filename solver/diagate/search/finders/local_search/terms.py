"""A circuit's terms in a hash table, with the degree of each qubit kept up to date. For compiled kernels only.

Under a group, a term stands for its orbit, and a degree for a whole orbit of qubits.
"""

from __future__ import annotations

from typing import NamedTuple

from diagate.linalg.jit import Array, helper

# One gate's share of a degree. A short orbit has less, and so has a narrow gate, which may fit in a wider one's cell.
UNIT = 6
# Places in ``Terms.counters``. Excess is the total degree above the limit; strays are terms that the graph forbids.
COUNT, EXCESS, STRAYS, LIMIT, TOTAL = range(5)
# Columns of ``Terms.records``, before the qubits.
KEY, VALUE, SIZE, SHARE, STRAY, QUBITS = range(6)


class Terms(NamedTuple):
    level: int  # values are in units of 1/2^level of a turn
    keys: Array  # open addressing; 0 is an empty slot
    places: Array  # each slot's row of records
    sieve: Array  # how many keys have each value of their low bits: a guess at presence that needs no branch
    records: Array  # the first counters[COUNT] rows are the terms on several qubits
    singles: Array  # each orbit's single-qubit phase
    degrees: Array
    counters: Array
    hashes: Array  # a random word for each qubit; a term's key is their sum
    elements: Array  # these three are a Quotient's
    sector: Array
    to_root: Array
    linked: Array  # packed rows of the connectivity graph, or no rows


@helper
def key_of(hashes: Array, elements: Array, sector: Array, to_root: Array, qubits: Array, size: int) -> tuple[int, int]:
    """A key that a term shares with its orbit, and the number of group elements that fix the term."""
    lowest = sector[qubits[0]]
    for at in range(1, size):
        lowest = min(lowest, sector[qubits[at]])
    least = ties = 0
    for anchor in range(size):
        if sector[qubits[anchor]] == lowest:
            key, element = 0, to_root[qubits[anchor]]
            for at in range(size):
                key += hashes[elements[element, qubits[at]]]
            if key < least or not ties:
                least, ties = key, 1
            elif key == least:
                ties += 1
    return least, ties


@helper
def slot_of(keys: Array, key: int) -> int:
    """Where the key is, or would go."""
    mask = keys.size - 1
    slot = key >> 24 & mask
    while keys[slot] and keys[slot] != key:
        slot = slot + 1 & mask
    return slot


@helper
def is_stray(linked: Array, qubits: Array, size: int) -> bool:
    """Whether these qubits are not connected in the graph."""
    if not linked.shape[0]:
        return False
    reached = 1
    for _ in range(size - 1):
        for a in range(size):
            if reached >> a & 1:
                for b in range(size):
                    reached |= (linked[qubits[a], qubits[b] >> 6] >> (qubits[b] & 63) & 1) << b
    return reached != (1 << size) - 1


@helper
def share_of(level: int, size: int) -> int:
    return UNIT if size == level else UNIT // 2


@helper
def add_term(terms: Terms, qubits: Array, size: int, value: int, summed: bool) -> None:
    """Add a phase on the orbit of these distinct qubits: once on each member or, if ``summed``, for each element."""
    keys, places, records, counters = terms.keys, terms.places, terms.records, terms.counters
    mask = (1 << terms.level) - 1
    if size == 1:
        terms.singles[terms.sector[qubits[0]]] += value
        return
    key, fixing = key_of(terms.hashes, terms.elements, terms.sector, terms.to_root, qubits, size)
    value, slot = value * (fixing if summed else 1) & mask, slot_of(keys, key)
    if not value:
        return
    if keys[slot]:
        row, sign = places[slot], -1
        records[row, VALUE] = records[row, VALUE] + value & mask
        if records[row, VALUE]:
            return
    else:
        row, sign = counters[COUNT], 1
        keys[slot], places[slot] = key, row
        records[row, KEY], records[row, VALUE], records[row, SIZE] = key, value, size
        records[row, SHARE] = max(1, share_of(terms.level, size) // fixing)
        records[row, STRAY] = is_stray(terms.linked, qubits, size)
        for at in range(size):
            records[row, QUBITS + at] = qubits[at]
    counters[COUNT] += sign
    terms.sieve[key & terms.sieve.size - 1] += sign
    counters[STRAYS] += sign * records[row, STRAY]
    counters[TOTAL] += sign * records[row, SHARE]
    for at in range(size):
        orbit = terms.sector[qubits[at]]
        counters[EXCESS] -= max(0, terms.degrees[orbit] - counters[LIMIT])
        terms.degrees[orbit] += sign * records[row, SHARE]
        counters[EXCESS] += max(0, terms.degrees[orbit] - counters[LIMIT])
    if sign < 0:
        last = counters[COUNT]
        places[slot_of(keys, records[last, KEY])] = row
        for column in range(records.shape[1]):
            records[row, column] = records[last, column]
        _vacate(keys, places, slot)


@helper
def _vacate(keys: Array, places: Array, hole: int) -> None:
    """Move later keys back, so that no probe meets a gap before its key."""
    mask = keys.size - 1
    slot = hole + 1 & mask
    while keys[slot]:
        if slot - (keys[slot] >> 24) & mask >= slot - hole & mask:
            keys[hole], places[hole], hole = keys[slot], places[slot], slot
        slot = slot + 1 & mask
    keys[hole] = 0
