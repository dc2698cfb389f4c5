"""A picture of a circuit on its code: qubits in place, cells joined, gates coloured."""

from __future__ import annotations

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, cycle, pairwise
from typing import Any, NamedTuple

import numpy as np

from diagate.codes.basis_change import letters_of
from diagate.codes.code import Code
from diagate.codes.parts import sparse_x_checks, sparse_z_checks
from diagate.errors import whole_number
from diagate.io.pictures.figures import new_figure
from diagate.linalg.bits import Support
from diagate.linalg.jit import Array
from diagate.operators.circuit import joined_groups
from diagate.operators.polynomial import Polynomial, gate_name
from diagate.results.gadget import AnyStage, Gadget, Stage
from diagate.results.report import printable
from diagate.symmetry.tanner import tanner_graph

MOST_DRAWN_QUBITS = 3000
MOST_PANELS = 16
# Of the action, in the title.
MOST_NAMED_GATES = 12
# Okabe and Ito's colours, which colour-blind readers can tell apart.
FILLS = "#E69F00", "#56B4E9", "#F0E442", "#CC79A7", "#009E73", "#D55E00", "#999999"
STROKES = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000"
DIRECTED = "CX", "CY", "relabelling"
# Of a qubit, where neighbours are 1 apart.
RADIUS = 0.3


class Drawn(NamedTuple):
    name: str
    qubits: Support


def draw(gadget: Gadget, copies: int = 1) -> Any:
    """A matplotlib figure with a panel for each layer, or for each run of layers if they are many.

    A code of a single block may be so many ``copies``.
    """
    code, basis, action = gadget.code, gadget.basis, gadget.action_text(MOST_NAMED_GATES)
    whole_number("the number of qubits in a picture", code.n, 1, MOST_DRAWN_QUBITS)
    figure = new_figure(1, 1)
    points, labels = _in_a_row(code, basis, copies)
    titles, layers = zip(*_panels(gadget))
    width, height = np.maximum(np.ptp(points, axis=0) + np.array([1.5, 1.5 + bool(labels)]), 3)
    across = min(len(layers), max(1, round(math.sqrt(len(layers) * height / width))))
    down = math.ceil(len(layers) / across)
    inches = min(
        max(0.42, 5 / max(width, height)), 0.9, 24 / max(width, height), 40 / max(across * width, down * height)
    )
    figure.set_size_inches(max(6.5, across * width * inches + 1.5), down * (height * inches + 0.3) + 0.8)
    names = [sorted({g.name for layer in layers for g in layer if (len(g.qubits) > 1) == wide}) for wide in (0, 1)]
    fills, strokes = dict(zip(names[0], cycle(FILLS))), dict(zip(names[1], cycle(STROKES)))
    for index, (title, layer) in enumerate(zip(titles, layers)):
        axes = figure.add_subplot(down, across, index + 1)
        _draw_layer(axes, points, layer, fills, strokes, 72 * inches)
        for x, label in labels:
            axes.text(x, points[:, 1].min() - 0.9, label, ha="center", va="top", fontsize=10, parse_math=False)
        if len(layers) > 1:
            axes.set_title(title, fontsize=12)
    _legend(figure, fills, strokes)
    title = f"{printable(code.name)[:70]}  [[{code.n},{code.k}]]".strip()
    effect = f"logical {printable(action)}"
    if basis != "z":
        effect += f", in the basis {basis}"
    figure.suptitle(f"{title}\n{textwrap.fill(effect, 70)}", fontsize=11, parse_math=False)
    return figure


def _panels(gadget: Gadget) -> Iterator[tuple[str, list[Drawn]]]:
    """Each one's title and gates. No panel has gates of two stages."""
    stages = gadget.stages or gadget.taking_time().stages
    per_panel = max(1, math.ceil(gadget.depth / MOST_PANELS))
    for number, stage in enumerate(stages):
        name = f"{stage.basis.upper()} basis" if isinstance(stage, Stage) else stage.kind
        heading = f"stage {number}, {name}: " if len(stages) > 1 else ""
        permutation = () if isinstance(stage, Stage) else stage.circuit.permutation
        # A stage with nothing in it still gets a panel.
        shown_depth = stage.depth if permutation else max(stage.depth, 1)
        for first in range(0, shown_depth, per_panel):
            last = min(first + per_panel, stage.depth) - 1
            span = f"layers {first} to {last}" if last > first else f"layer {first}"
            yield heading + span, _shown(stage, slice(first, last + 1))
        if moves := [Drawn("relabelling", (qubit, image)) for qubit, image in enumerate(permutation) if qubit != image]:
            yield heading + "relabelling", moves


def _shown(stage: AnyStage, layers: slice) -> list[Drawn]:
    """One single-qubit gate a qubit, so that each has one colour."""
    if isinstance(stage, Stage):
        gates = [gate for layer in stage.circuit.layers[layers] for gate in layer]
        merged = [*Polynomial.of(g for g in gates if len(g.qubits) == 1), *(g for g in gates if len(g.qubits) > 1)]
        return [Drawn(gate_name(gate), gate.qubits) for gate in merged]
    singles: defaultdict[Support, list[str]] = defaultdict(list)
    pairs = []
    for name, qubits in chain.from_iterable(stage.circuit.layers[layers]):
        if len(qubits) == 1:
            singles[qubits].append(name)
        else:
            pairs.append(Drawn(name, qubits))
    return [*(Drawn(" ".join(names), qubits) for qubits, names in singles.items()), *pairs]


def _in_a_row(code: Code, basis: str, copies: int) -> tuple[Array, list[tuple[float, str]]]:
    """Each block is laid out by itself. If there are several, each gets a label, and a place across for it."""
    if len(code.blocks) > 1:
        shapes = [_positions(block, block.n) for block in code.blocks]
        names = [f"{printable(block.name)[:30]} [[{block.n},{block.k}]]".strip() for block in code.blocks]
        if basis != "z":
            names = [f"{name}, {letter.upper()} basis" for name, letter in zip(names, letters_of(code, basis))]
    else:
        shapes, names = [_positions(code, code.n // copies)] * copies, [f"copy {index}" for index in range(copies)]
    placed, labels, start = [], [], 0.0
    for points, name in zip(shapes, names):
        room = max(np.ptp(points[:, 0]), 3)
        placed.append(points - (points.min(axis=0) + points.max(axis=0)) / 2 + [start + room / 2, 0])
        labels.append((start + room / 2, name))
        start += room + 2.5
    return np.vstack(placed), labels if len(labels) > 1 else []


def _positions(code: Code, n: int) -> Array:
    """For the first n qubits, points whose nearest neighbours are about 1 apart."""
    from scipy.spatial import KDTree

    if n == 1:
        return np.zeros((1, 2))
    points = np.pad(np.array(code.coordinates[:n]), ((0, 0), (0, 1))) if code.coordinates else _tanner_layout(code, n)
    # Further dimensions recede obliquely, each at its own angle.
    extra = np.arange(points.shape[1] - 2)
    points = points[:, :2] + points[:, 2:] @ (0.37 * np.stack([np.cos(0.6 + extra), np.sin(0.6 + extra)], axis=1))
    gaps = KDTree(points).query(points, 2)[0][:, 1]
    spacing = np.median(gaps)
    crowded = gaps.min() <= 0.55 * spacing or np.ptp(points, axis=0).max() > n * spacing
    return _on_grid(points) if crowded or not code.coordinates else points / spacing


def _tanner_layout(code: Code, n: int) -> Array:
    families = sparse_x_checks(code), sparse_z_checks(code)
    graph, _ = tanner_graph(n, [[row for row in rows if row and row[-1] < n] for rows in families])
    return np.array(graph.layout_kamada_kawai(maxiter=min(50 * graph.vcount(), 50_000)).coords)[:n]


def _on_grid(points: Array) -> Array:
    """The nearest arrangement with no two qubits on top of each other."""
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    side = math.ceil(1.15 * math.sqrt(len(points)))
    grid = np.array([(x + y % 2 / 2, y) for x in range(side) for y in range(side)])
    scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9) * (side - 1)
    return grid[linear_sum_assignment(cdist(scaled, grid, "sqeuclidean"))[1]]


def _draw_layer(
    axes: Any, points: Array, gates: list[Drawn], fills: dict[str, str], strokes: dict[str, str], unit: float
) -> None:
    """``unit`` is the distance between neighbours in typographic points."""
    from matplotlib.patches import Circle, FancyArrowPatch
    from matplotlib.path import Path

    colours: defaultdict[int, str] = defaultdict(lambda: "white")
    arcs = sum(len(gate.qubits) > 1 for gate in gates)
    crowd = arcs > 30
    for gate in gates:
        if len(gate.qubits) == 1:
            colours[gate.qubits[0]] = fills[gate.name]
        # The arrow points at a controlled gate's target, or at a qubit's new label.
        style = "-|>" if gate.name in DIRECTED else "-"
        for a, b in pairwise(points[list(gate.qubits)]):
            # Arcs, since straight lines would run through the qubits in between.
            bend = (a + b) / 2 + (0.12 + 0.04 * len(gate.qubits)) * np.array([a[1] - b[1], b[0] - a[0]])
            if gate.name in DIRECTED:
                b = b + RADIUS * (bend - b) / np.linalg.norm(bend - b)
            axes.add_patch(
                FancyArrowPatch(
                    path=Path([a, bend, b], [Path.MOVETO, Path.CURVE3, Path.CURVE3]),
                    arrowstyle=style,
                    mutation_scale=0.3 * unit,
                    color=strokes[gate.name],
                    lw=0.8 if crowd else 1.4,
                    alpha=0.45 if crowd else 0.85,
                )
            )
    mates = {qubit: cell for cell in joined_groups(gate.qubits for gate in gates) if len(cell) <= 3 for qubit in cell}
    for qubit, (x, y) in enumerate(points):
        axes.add_patch(Circle((x, y), RADIUS, facecolor=colours[qubit], edgecolor="#444444", lw=0.7, zorder=2))
        axes.text(x, y, qubit, ha="center", va="center_baseline", fontsize=0.24 * unit, zorder=3)
        # Many long arcs are hard to follow, so each qubit also names its partners.
        if arcs > 8 and qubit in mates:
            partners = ",".join(str(mate) for mate in mates[qubit] if mate != qubit)
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.3, "alpha": 0.85}
            axes.text(
                x,
                y - 0.33,
                f"\N{LEFT RIGHT ARROW}{partners}",
                ha="center",
                va="top",
                fontsize=0.2 * unit,
                color=STROKES[0],
                bbox=box,
            )
    axes.set_aspect("equal")
    axes.autoscale_view()
    axes.margins(0.03)
    axes.axis("off")


def _legend(figure: Any, fills: dict[str, str], strokes: dict[str, str]) -> None:
    from matplotlib.lines import Line2D

    handles = [
        Line2D([], [], marker="o", ls="", markersize=10, markerfacecolor=colour, markeredgecolor="#444444", label=name)
        for name, colour in [*fills.items(), ("no phase", "white")]
    ]
    handles += [Line2D([], [], color=colour, lw=1.6, label=name) for name, colour in strokes.items()]
    figure.legend(handles=handles, loc="outside right center", frameon=False)
