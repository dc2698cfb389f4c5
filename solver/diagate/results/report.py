"""One description of a result, shown as text in a terminal and as a table in a notebook."""

from __future__ import annotations

import html
import textwrap
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from enum import Enum
from typing import Any

from diagate.checker.question import logical_register
from diagate.codes.basis_change import x_basis_qubits
from diagate.codes.code import Code
from diagate.codes.parts import block_ranges, consecutive, has_logicals
from diagate.operators.circuit import Circuit
from diagate.operators.gate_names import real_gates, real_name, real_words
from diagate.operators.polynomial import Gate, Polynomial

FORMAT = 1
LINE_WIDTH = 100
# Longer lists are cut short for reading; the JSON is always whole.
MOST_SHOWN_ROWS, MOST_SHOWN_BLOCKS, MOST_SHOWN_LOGICALS = 64, 8, 18
MOST_SHOWN_ITEMS = 2000

# A report of so many lines is short. A longer one has, by default, none of its details and little of its lists.
MOST_WHOLE_LINES, MOST_BRIEF_ROWS = 14, 8
_DETAILS = "Circuit", "Layer", "Logical", "Shows as", "Fault", "X-check", "D", "Q", "Reduction"
_LISTS = "Action", "Gate", "Step", "Stage", "Block", "Single gates", "X-distance", "Z-distance", "Distance"

Row = tuple[str, str]


class Ending(Enum):
    """What an answer comes to, whatever the question was."""

    YES = "found, true, or done"
    NO = "impossible, or false"
    OPEN = "not settled"
    INTERRUPTED = "ended by Ctrl-C"


class Report:
    """A result that lists its facts as (label, text) rows: the answer first, and long lists last."""

    @property
    def _ending(self) -> Ending:
        return Ending.YES

    def _rows(self) -> Iterable[Row]:
        raise NotImplementedError

    def _headline(self) -> str:
        """For the repr."""
        return next(iter(self._rows()))[1]

    def _brief_text(self) -> str:
        return _briefly(self._rows())

    def __str__(self) -> str:
        return _laid_out(self._rows())

    def __repr__(self) -> str:
        code, headline = getattr(self, "code", None), textwrap.shorten(printable(self._headline()), LINE_WIDTH)
        size = f" on [[{code.n},{code.k}]]" if code and has_logicals(code) else ""
        return f"<{type(self).__name__}{size}: {headline}>"

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align:left;vertical-align:top">{1}</{0}>'
        rows = (
            cell.format("th", html_text(label)) + cell.format("td", html_text(text))
            for label, text in self._rows()
            if text
        )
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"


def html_text(text: str) -> str:
    """A notebook would take what stands between two dollar signs for mathematics."""
    return html.escape(printable(text)).replace("$", "<span>$</span>")


def _laid_out(given: Iterable[Row], most_lines: int | None = None) -> str:
    """With ``most_lines``, a longer list of gates or qubits is cut short."""
    rows = [(label, text) for label, text in given if text]
    margin, lines = max(len(label) for label, _ in rows) + 2, []
    for label, text in rows:
        is_list = label.rstrip("0123456789 ") in _LISTS
        wrapped = textwrap.wrap(
            printable(text),
            LINE_WIDTH - margin,
            break_long_words=False,
            break_on_hyphens=False,
            max_lines=most_lines if is_list else None,
            placeholder=" ...",
        )
        lines += [(" " * margin if index else label.ljust(margin)) + line for index, line in enumerate(wrapped)]
    return "\n".join(lines)


def brief_text(report: Report) -> str:
    """What fits on one screen, and how to get the rest."""
    return report._brief_text()


def _briefly(given: Iterable[Row]) -> str:
    """A report that is short is shown whole."""
    rows = [(label, text) for label, text in given if text]
    if (whole := _laid_out(rows)).count("\n") < MOST_WHOLE_LINES:
        return whole
    kept, counts, name = [], Counter[str](), ""
    for label, text in rows:
        # A row with no label goes on from the one before it.
        name = label.rstrip("0123456789 ") or name
        counts[name] += 1
        if name in _DETAILS:
            continue
        if name not in _LISTS or counts[name] <= MOST_BRIEF_ROWS:
            kept.append((label, text))
        elif counts[name] == MOST_BRIEF_ROWS + 1:
            kept.append(("", "..."))
    if _laid_out(kept, 1) == whole:
        return whole
    return _laid_out([*kept, ("More", "--full prints everything, and --json gives it to a program")], 1)


def ending_of(report: Report) -> Ending:
    """A function, so that it is no part of the answers' public surface."""
    return report._ending


def printable(text: str) -> str:
    """Text from a file on one line, with control characters spelled out so that nothing obeys them."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def code_data(code: Code, basis: str) -> dict[str, Any]:
    """Actions in the X basis are about the Z-logicals."""
    data = code.to_dict()
    return data if basis == "z" or not code.is_css else data | {"z_logicals": list(map(list, code.z_logicals))}


def coordinates_data(code: Code) -> dict[str, Any]:
    """For a file from which a picture may be drawn. A result has them beside its ``code``, and an instance in it."""
    return {"coordinates": [list(point) for point in code.coordinates]} if code.coordinates else {}


def code_row(code: Code) -> Row:
    name = f"{code.name}  " if code.name else ""
    if not has_logicals(code):
        return "Code", f"{name}{code.n} qubits"
    return "Code", f"{name}[[{code.n},{code.k}]] {'CSS' if code.is_css else 'stabiliser'} code"


def block_rows(code: Code, basis: str) -> Iterable[Row]:
    def spanned(kind: str, indices: range) -> str:
        ends = " to ".join(map(str, dict.fromkeys([indices.start, indices.stop - 1])))
        if not indices:
            return f"no {kind}s"
        return f"{kind}s {ends}" if len(indices) > 1 else f"{kind} {ends}"

    if len(blocks := code.blocks) > 1:
        places = zip(blocks, block_ranges(code), consecutive(block.k for block in blocks))
        texts = [f"{code_row(b)[1]}; {spanned('qubit', qs)}; {spanned('logical', ls)}" for b, qs, ls in places]
        yield from numbered("Block", texts, MOST_SHOWN_BLOCKS)
    yield "Basis", basis_text(basis)


def basis_text(basis: str) -> str:
    if basis == "z":
        return ""
    if basis == "x":
        return "x: gates are diagonal in the X basis. Files write X as Z, and SQRT_X as S"
    return f"{basis}: gates are diagonal in the X basis on the x blocks. Files write a CX onto such a block as CZ"


def logical_rows(code: Code, basis: str, most: int = MOST_SHOWN_LOGICALS, most_qubits: int = 16) -> Iterable[Row]:
    def on(kind: str, logical: Sequence[int]) -> str:
        return f"{kind} on {shortened([str(qubit) for qubit in logical], most_qubits)}"

    if not has_logicals(code):
        return []
    if not code.is_css:
        strings = code.pauli_strings()
        texts = [f"X = {x}  Z = {z}" for x, z in zip(strings["x_logicals"], strings["z_logicals"])]
    elif basis == "z":
        texts = [on("X", logical) for logical in code.x_logicals]
    else:
        texts = [f"{on('X', x)}; {on('Z', z)}" for x, z in zip(code.x_logicals, code.z_logicals)]
    return numbered("Logical", texts, most)


def code_rows(code: Code, basis: str = "z") -> Iterable[Row]:
    return [code_row(code), *block_rows(code, basis)]


def numbered(label: str, texts: Sequence[str], most: int = MOST_SHOWN_ROWS, first: int = 0) -> Iterable[Row]:
    yield from ((f"{label} {index}", text) for index, text in enumerate(texts[:most], first))
    if len(texts) > most:
        yield "", f"... and {len(texts) - most} more; the JSON has all"


def shortened(words: Sequence[str], most: int = MOST_SHOWN_ITEMS) -> str:
    return " ".join(words[:most]) + (f" ... and {len(words) - most} more" if len(words) > most else "")


def gates_text(gates: Iterable[Gate], most: int = MOST_SHOWN_ITEMS, in_x_basis: Collection[int] = ()) -> str:
    """On the ``in_x_basis`` qubits, gates have their real names."""
    listed = list(real_gates(gates, in_x_basis)) if in_x_basis else list(gates)
    more = f" ... and {len(listed) - most} more" if len(listed) > most else ""
    return (" ".join(real_words(listed[:most], in_x_basis)) or "I") + more


def gate_counts(gates: Iterable[Gate], in_x_basis: Collection[int] = ()) -> str:
    """Widest first."""
    counts = Counter(
        (-len(gate.qubits), -gate.level, real_name(gate, in_x_basis)) for gate in real_gates(gates, in_x_basis)
    )
    return ", ".join(f"{count} {name}" for (_, _, name), count in sorted(counts.items())) or "none"


class Speller:
    """The circuits and actions of one code in one basis, as a person should read them."""

    def __init__(self, code: Code, basis: str) -> None:
        self._qubits = x_basis_qubits(code, basis)
        self._logicals = logical_register(code, basis).in_x_basis if self._qubits else ()

    def action(self, terms: Iterable[Gate], most: int = MOST_SHOWN_ITEMS) -> str:
        return gates_text(terms, most, self._logicals)

    def action_counts(self, terms: Iterable[Gate]) -> str:
        return gate_counts(terms, self._logicals)

    def gates(self, gates: Iterable[Gate], most: int = MOST_SHOWN_ITEMS) -> str:
        return gates_text(gates, most, self._qubits)

    def counts(self, gates: Iterable[Gate]) -> str:
        return gate_counts(gates, self._qubits)

    def circuit_rows(self, circuit: Circuit) -> Iterable[Row]:
        if circuit.depth <= 1:
            return [("Circuit", self.gates(circuit.gates, 60))]
        layers = [self.gates(sorted(layer, key=lambda gate: -len(gate.qubits)), 9) for layer in circuit.layers]
        return numbered("Layer", layers, 12)


def terms_data(polynomial: Polynomial) -> list[dict[str, Any]]:
    # Terms share a few phase objects, and printing a fraction is slow.
    texts = {key: str(phase) for key, phase in {id(term.phase): term.phase for term in polynomial}.items()}
    return [{"qubits": list(qubits), "phase": texts[id(phase)]} for qubits, phase, _ in polynomial]


def circuit_data(circuit: Circuit) -> dict[str, Any]:
    """The ``circuit`` of a result file, and its ``notation`` where terms would hide its rotations."""
    data: dict[str, Any] = {"circuit": [terms_data(Polynomial.of(layer)) for layer in circuit.layers]}
    if any(gate.rotation for gate in circuit.gates):
        data["notation"] = str(circuit)
    return data
