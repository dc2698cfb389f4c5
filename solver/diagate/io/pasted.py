"""Rows as people paste them from a program or a paper: with labels, assignments, constructors and LaTeX around them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from diagate.errors import DiagateError
from diagate.source import content_lines

# Only what cannot change the rows. Anything else stays, and is then refused by the reader.
_DECORATION = re.compile(
    r"""
    ,\s*+(?:dtype|Int\d*+|Bool)\b(?:\s*+=\s*+[\w.'"]++)? | \.astype\([\w.]++\) | \*\s*+(?:Z\(2\)(?:\^0)?|One\(GF\(2\)\))
    | (?<![\w.])(?:galois\.)?GF\(2\)\s*+,?
    | (?<![\w.])(?:[a-z]++\.){0,2}
      (?:(?:as)?array|[mM]atrix|(?:cs[rc]|coo)_(?:matrix|array)|sparse|logical|[uU]?[iI]nt\d*+|Bool|Bit(?:Matrix|Array)
        |gf|GF2?|tensor|list|tuple|Pauli(?:String|List)?|Stabili[sz]er(?:Code)?)(?:\{\w++\})?(?=[(\[])
    | (?<![\w.])(?:[a-z]\w*+\.){0,2}\w*Code(?:\.from_\w++)?(?=\(\s*+(?:\w++\s*+=\s*+)?[\[(]?\s*+(?:["'][-+IXYZ_]|$))
    | \\(?:end\{[^{}]*+\}|right\s*+(?:[)\]|.]|\\\}))(?:[\s~]|\\[,;!: ])*+[.,;](?=(?:\s|\$|\\\]|\\label\{[^{}]*+\})*+$)
    | \\(?:label|tag\*?)\{[^{}]*+\} | \\(?:caption|cline|cmidrule|vspace)\*?\{(?:[^{}]|\{[^{}]*+\})*+\}
    | \\begin\{(?:table|figure)\*?\}\[[!a-zA-Z]*+\]
    | (?<![\w"'])[PS](?="[-+IXYZ_"])
    | \\(?:begin\{(?:array|tabular)\}\{[^{}]*+\}|(?:begin|end)\{[^{}]*+\}|[\[\]!])
    | \\(?:hline|toprule|midrule|bottomrule|left|right|langle|rangle|otimes|nonumber|notag|centering|small)(?![a-zA-Z])
    | \\(?=[{}]) | [$⟨⟩] | &\s*+(?==) | (?<==)\s*+&
    """,
    re.VERBOSE,
)
# What LaTeX prints as a space, which may be all that parts two rows.
_WIDE_SPACE = re.compile(r"\\(?:q?quad|enspace)(?![a-zA-Z])|\\hspace\*?\{[^{}]*+\}")
_THIN_SPACE = re.compile(r"\\[,;: ]|~(?![01(\[])")
# Commands that only change the look of what they hold.
_FONT = re.compile(r"\\(?:math[a-z]{2,4}|text[a-z]{0,2}|bm|boldsymbol|pmb|operatorname)\s*+\{([^{}]*+)\}")
_OLD_FONT = re.compile(r"\{\\(?:bf|rm|it|cal|tt|sf)\s++([^{}]*+)\}")
_BARRED = re.compile(r"\\(?:bar|overline)\s*+(?:\{([XZ]_?[0-9]*+)\}|([XZ]))|([XZ])[\u0304\u0305]")
# A raised dot that fills a cell of a table stands for 0, or for the identity.
DOT_AS_ENTRY = re.compile(r"(?m)(?:(?<=[&\\}$\[(])|^)[ \t]*+(?:\\cdot\b|[·⋅])(?=[ \t]*+(?:[&$\])]|\\\\|\\end|$))")
_NEXT_LABEL = re.compile(r"""(.*[,;\])}])\s*+(["']?[^\W\d][^,;\[\]]*+)|(.*\S)\s++([A-Za-z]++_?[0-9]++\s*+)""")
_INDEXED = re.compile(r"\"?(?:[gsmhrc][xz]?|row|gen|stab|check)_?[0-9]++\"?(?=[\s,;|])", re.IGNORECASE)
LONGEST_LABEL = 200
MOST_NESTED_FONTS = 3


class Piece(NamedTuple):
    """What a line, or a part of one, says under a ``label``, which may be empty."""

    number: int
    label: str
    body: str

    @property
    def stem(self) -> str:
        """The label's letters, the same for g1 and G_2."""
        return re.sub(r"[\W\d_]", "", self.label.partition(":")[0]).lower()

    @property
    def is_indexed(self) -> bool:
        return bool(re.search(r"[0-9]\W*$", self.label.partition(":")[0]))


def pieces(text: str) -> Iterator[Piece]:
    """
    >>> [piece[1:] for piece in pieces("hx = np.array([[1, 1]], dtype=int); g_{2}: 11")]
    [('hx', '([[1, 1]]);'), ('g_2', '11')]
    """
    for number, line in _continued(text):
        if not re.search(r"[^-+\s0-9.,;|\[\]IXYZ_]", line):  # most lines are plain rows
            yield Piece(number, "", line)
            continue
        if re.search(r"\]\.?'\s*[;,]?$", line) and line.count("'") == 1:
            raise DiagateError(f"line {number}: the matrix is transposed by a '. Remove that, and pass --transpose")
        for part in _undecorated(line).split("\\\\"):
            yield from (piece for piece in _labelled(number, part.strip()) if piece.label or piece.body)


def _continued(text: str) -> Iterator[tuple[int, str]]:
    """MATLAB goes on after three dots. Alone on a line, they stand for rows that numpy left out."""
    start = 0
    parts: list[str] = []
    for number, line in content_lines(text):
        start = start if parts else number
        goes_on = line.endswith("...") and bool(re.search(r"[-+0-9\[\]{},;='\"(]\s*+\.\.\.$", line))
        parts.append(line[:-3] if goes_on else line)
        if not goes_on:
            yield start, " ".join(parts)
            parts = []
    if parts:
        yield start, " ".join(parts) + " ..."


def _undecorated(line: str) -> str:
    for _ in range(MOST_NESTED_FONTS):
        line = _OLD_FONT.sub(r"\1", _FONT.sub(r"\1", line))
    line = re.sub(r"_\{(\w++)\}", r"_\1", line)
    line = re.sub(r"\\sigma[_^]\{?([xyz])\}?", lambda letter: letter[1].upper(), line)
    line = _BARRED.sub(lambda barred: f"logical {barred[barred.lastindex or 0]}", line)
    line = DOT_AS_ENTRY.sub(".", line)
    line = re.sub(r"(?<=[\w}$ ])\\cdot\b(?=\s*+[IXYZ])", " ", line)
    line = re.sub(r"(?<=\\\\)\[-?[0-9.]++ ?(?:pt|mm|cm|em|ex)\]", "", line)  # extra space after a row
    line = "\\\\".join(_spaced(_DECORATION.sub("", part)) for part in line.split("\\\\"))
    return re.sub(r"<(?!-\s)|>", "", line).replace("&", ",")


def _spaced(text: str) -> str:
    return _THIN_SPACE.sub(" ", _WIDE_SPACE.sub("  ", text))


def _labelled(number: int, line: str) -> Iterator[Piece]:
    *segments, last = re.split(r":=|<-\s|[:=]", line) if re.search(r"\w", line) else [line]
    if not segments and (bare := _INDEXED.match(line)):
        rest = line[bare.end() :].lstrip(" \t,;|")
        # A heading of columns, or a sparse Pauli string with a slip, also starts so.
        if not re.search(r"[^\W\deE]_?[0-9]", rest):
            segments, last = [bare[0]], rest
    label: list[str] = []
    for segment in segments:
        head, tail = segment[:-LONGEST_LABEL], segment[-LONGEST_LABEL:]
        if (split := _NEXT_LABEL.fullmatch(tail)) and (label or split[1]):
            yield Piece(number, ":".join(label), (head + (split[1] or split[3])).strip())
            label, segment = [], split[2] or split[4]
        label.append(segment.strip())
    yield Piece(number, ":".join(label), last.strip())


def skipped_row(number: int) -> DiagateError:
    return DiagateError(
        f"line {number}: it seems to hold a row among other text. Give the row a line of its own, or a label such as "
        "g1: before it. If the line is only a title, start it with #"
    )
