"""``python docs/tools/gross_code.py FOLDER [ROW...]``: the error rates of the gross code's gates.

It samples what the counts in FOLDER lack, and then writes the README's table and plot, and the table of results.md that
compares circuits. Given the names of some rows, it only samples those, so that several runs can share the work.
"""

from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import Any, NamedTuple

import diagate
from diagate.decoding.estimate import Estimator
from diagate.io.pictures.figures import new_figure, save_figure

ROOT = Path(__file__).parent.parent.parent
ROUND, ROUNDS_ON_EACH_SIDE = ROOT / "instances/rounds/bicycle-144.stim", 2
# A point ends at its shots, or at so many errors.
ERRORS = 60
SHOTS = {0.001: 100_000, 0.002: 20_000, 0.003: 30_000, 0.004: 5_000}
# The memory and the fold are quicker to decode, and fail too seldom to be seen with those.
QUICK_SHOTS = SHOTS | {0.004: 25_000, 0.005: 8_000}
COMPARED_RATE, ESTIMATE_SHOTS, DISTANCE_SECONDS = 0.003, 10_000, 45
# One logical measurement by surgery at p = 0.001, in the model of Yoder et al. (arXiv:2506.03094).
SURGERY_RATE, SURGERY_STEPS = 1.1e-5, 120


class Row(NamedTuple):
    """With no file it is the memory."""

    label: str
    file: str
    shots: dict[float, int]


SHOWN = {
    "memory": Row("Memory", "", QUICK_SHOTS),
    "fold": Row("The fold", "bicycle-144-fold-depth-1", QUICK_SHOTS),
    "s": Row("`S[10]`", "bicycle-144-s10-depth-6", SHOTS | {0.001: 600_000, 0.003: 300_000}),
    "cz": Row("`CZ[2,9]`", "bicycle-144-cz2-9-depth-6", SHOTS),
}
ROWS = SHOWN | {
    "s0": Row("`S[0]`", "bicycle-144-s-depth-7", {COMPARED_RATE: 180_000}),
    "cz01": Row("`CZ[0,1]`", "bicycle-144-cz-depth-9", {COMPARED_RATE: 11_000}),
}


def subject_of(row: Row) -> dict[str, Any]:
    """The memory has as many rounds as a gate has on both sides."""
    if not row.file:
        return {"code": "bicycle:144", "rounds": 2 * ROUNDS_ON_EACH_SIDE, "schedule": ROUND}
    return {"code": ROOT / f"instances/circuits/{row.file}.json", "rounds": ROUNDS_ON_EACH_SIDE, "schedule": ROUND}


def rates_of(name: str, folder: Path, workers: int | None) -> dict[float, diagate.Simulation]:
    """A finished point is kept whole, so that its experiment need not be built again."""
    rates = {}
    for p, shots in ROWS[name].shots.items():
        saved = folder / f"gross-{name}-{p}-{shots}.json"
        if not saved.exists():
            options = {"decoder": "cascade", "idle": False, "seed": 0, "csv": folder / "gross.csv", "workers": workers}
            rates[p] = diagate.simulate(**subject_of(ROWS[name]), p=p, shots=shots, max_errors=ERRORS, **options)
            if rates[p].reason:
                sys.exit(rates[p].reason)
            diagate.save(rates[p], saved)
        rates[p] = diagate.read_result(saved)
        print(f"{name}, p = {p}: {rates[p].points[0]}", flush=True)
    return rates


def distance_of(name: str, folder: Path) -> str:
    saved = folder / f"gross-{name}-distance.json"
    if not saved.exists():
        diagate.save(diagate.circuit_distance(**subject_of(ROWS[name]), time_limit=DISTANCE_SECONDS), saved)
    return diagate.read_result(saved).circuit_distance.short()


def number(rate: float) -> str:
    return f"{rate:.1e}".replace("e-0", "e-")


def with_bounds(point: diagate.Point) -> str:
    if not point.errors:
        return f"below {number(point.high)}"
    return f"{number(point.rate)} ({number(point.low)} to {number(point.high)})"


def counted(point: diagate.Point) -> str:
    return f"{point.errors} of {point.shots:,}"


def table(header: list[str], lines: list[list[object]]) -> str:
    rows = [header, ["---"] * len(header), *lines]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows).replace(" --- ", "---")


def steps_of(rates: diagate.Simulation) -> str:
    rounds = 2 * ROUNDS_ON_EACH_SIDE * rates.steps
    return f"{rates.depth} + {rounds}" if rates.depth else str(rounds)


def readme_table(rates: dict[str, dict[float, diagate.Simulation]], folder: Path) -> str:
    lines: list[list[object]] = []
    for name, row in SHOWN.items():
        low, high = (rates[name][p].points[0] for p in (min(SHOTS), COMPARED_RATE))
        figures = [with_bounds(high), with_bounds(low), counted(low)]
        lines.append([row.label, steps_of(rates[name][COMPARED_RATE]), distance_of(name, folder), *figures])
    lines.append(["Surgery, as published", SURGERY_STEPS, "", "", number(SURGERY_RATE), ""])
    return table(
        ["", "Steps", "Circuit distance", f"p = {COMPARED_RATE}", f"p = {min(SHOTS)}", "Failures there"], lines
    )


def comparison_table(rates: dict[str, dict[float, diagate.Simulation]]) -> str:
    lines: list[list[object]] = []
    for name, row in ROWS.items():
        if row.file:
            gate, point = diagate.read_result(subject_of(row)["code"]), rates[name][COMPARED_RATE].points[0]
            estimator = Estimator(gate.code, gate.circuit, gate.circuit.cells(), 1, COMPARED_RATE, seed=0)
            estimator.take_shots(ESTIMATE_SHOTS)
            gates = sum(len(one.qubits) > 1 for one in gate.circuit.gates)
            facts = [gate.depth, gates, gate.fault_distance.short(), f"{estimator.estimate.rate:.3f}"]
            lines.append([row.label, *facts, with_bounds(point), counted(point)])
    return table(["Gate", "Depth", "CZs", "Fault distance", "Estimate", "Sampled rate", "Failures"], lines)


def draw(rates: dict[str, dict[float, diagate.Simulation]]) -> None:
    figure = new_figure(6.4, 4.4)
    axes = figure.subplots()
    for index, (name, row) in enumerate(SHOWN.items()):
        style = {"color": f"C{index}", "marker": "osD^"[index], "markersize": 4, "capsize": 3}
        # Each curve is moved aside a little, so that its bounds can be told from the others'.
        points = [(p * 1.015 ** (index - 1.5), own.points[0]) for p, own in rates[name].items()]
        seen = [(p, point) for p, point in points if point.errors]
        errors = [[point.rate - point.low for _, point in seen], [point.high - point.rate for _, point in seen]]
        axes.errorbar([p for p, _ in seen], [one.rate for _, one in seen], errors, label=row.label.strip("`"), **style)
        for p, point in points:
            if not point.errors:
                axes.errorbar(p, point.high, 0.5 * point.high, uplims=True, markerfacecolor="white", **style)
    axes.plot(min(SHOTS) * 1.07, SURGERY_RATE, "k*", markersize=10, label="Surgery, as published")
    axes.set(xscale="log", yscale="log", xlabel="physical error rate p", ylabel="logical error rate (95% bounds)")
    axes.set_xticks(list(QUICK_SHOTS), map(str, QUICK_SHOTS))
    axes.set_xticks([], minor=True)
    axes.set_title("The gross code, with four noisy rounds. An arrow is an upper bound", fontsize="medium")
    axes.grid(alpha=0.2)
    axes.legend(fontsize="small")
    save_figure(figure, ROOT / "docs/pictures/gross-code.png")


def fill(page: Path, text: str) -> None:
    mark = "<!-- table: gross code -->\n\n"
    page.write_text(re.sub(rf"{mark}(?:\|.*\n)*", mark + text, page.read_text(encoding="utf-8")), encoding="utf-8")


def main(folder: Path, *names: str) -> None:
    folder.mkdir(exist_ok=True)
    rates = {name: rates_of(name, folder, 1 if names else None) for name in names or ROWS}
    if not names:
        fill(ROOT / "README.md", readme_table(rates, folder))
        fill(ROOT / "docs/results.md", comparison_table(rates))
        draw(rates)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
