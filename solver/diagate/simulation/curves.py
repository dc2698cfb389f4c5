"""The picture of error rates against p."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any

from diagate.io.pictures.figures import new_figure
from diagate.options.records import DEFAULT_RATE
from diagate.results.rates import Point, confidence_bounds
from diagate.results.report import printable
from diagate.simulation.counts import Entry

PANEL_INCHES = 5.6, 4.8
MARKERS = "osD^P*X"
LONGEST_FACT = 40
# An upper bound has an arrow down to this share of it.
ARROW_SHARE = 0.4


@dataclass
class Curve:
    """``label`` says what it is. Its ``setting`` goes into the title, as far as all curves share it."""

    label: str = ""
    setting: tuple[str, ...] = ()
    is_postselected: bool = False
    points: list[Point] = field(default_factory=list)


def draw_curves(entries: Iterable[Entry]) -> Any:
    """A point with no errors is drawn as its upper bound. Postselected curves have their acceptance beside them."""
    curves = _curves(entries)
    panels = 2 if any(curve.is_postselected for curve in curves) else 1
    figure = new_figure(PANEL_INCHES[0] * panels, PANEL_INCHES[1])
    axes = figure.subplots(1, panels, squeeze=False)[0]
    settings = [fact for curve in curves for fact in curve.setting]
    shared = [fact for fact in dict.fromkeys(settings) if all(fact in curve.setting for curve in curves)]
    for number, (curve, marker) in enumerate(zip(curves, cycle(MARKERS))):
        is_idle = curve.points[0].experiment == "idle"
        style = {"color": f"C{number}", "marker": marker, "markersize": 4, "linestyle": "--" if is_idle else "-"}
        label = ", ".join([curve.label, *(fact for fact in curve.setting if fact not in shared)])
        _draw_rates(axes[0], curve.points, label, style)
        if curve.is_postselected:
            _draw_shares(axes[1], [(point.p, point.kept, point.shots) for point in curve.points], style)
    rates = sorted({point.p for curve in curves for point in curve.points})
    for own, name in zip(axes, ["logical error rate (95% bounds)", "share of shots accepted"]):
        if not own.containers:
            # A logarithmic axis with nothing on it cannot choose its own limits.
            own.set(xlim=(min(rates, default=DEFAULT_RATE) / 2, max(rates, default=DEFAULT_RATE) * 2), ylim=(0.01, 1))
        own.set(xscale="log", yscale="log", xlabel="physical error rate p", ylabel=name)
        own.grid(True, which="both", alpha=0.2)
        _mark_rates(own, rates)
    if curves:
        figure.legend(loc="outside lower center", fontsize="small", ncols=panels)
    title = ", ".join(shared)
    if any(not point.errors for curve in curves for point in curve.points):
        title += "\nAn arrow is an upper bound: no error was seen"
    figure.suptitle(title, fontsize="medium")
    return figure


def _mark_rates(axes: Any, rates: list[float]) -> None:
    """Within one decade a logarithmic axis would label too many ticks."""
    if 0 < len(rates) <= len(MARKERS):
        axes.set_xticks(rates, [f"{rate:g}" for rate in rates])
        axes.set_xticks([], minor=True)


def _draw_rates(axes: Any, points: list[Point], label: str, style: dict[str, Any]) -> None:
    axes.plot([], [], label=label, **style)
    _draw_shares(axes, [(point.p, point.errors, point.kept) for point in points], style)


def _draw_shares(axes: Any, counts: list[tuple[float, int, int]], style: dict[str, Any]) -> None:
    """Each is p, the hits and the trials."""
    seen = [(p, hits / trials, *confidence_bounds(hits, trials)) for p, hits, trials in counts if hits]
    if seen:
        rates, shares, _, _ = zip(*seen)
        errors = [[share - low for _, share, low, _ in seen], [high - share for _, share, _, high in seen]]
        axes.errorbar(rates, shares, errors, capsize=3, **style)
    for p, hits, trials in counts:
        if trials and not hits:
            _, high = confidence_bounds(0, trials)
            axes.errorbar(p, high, (1 - ARROW_SHARE) * high, uplims=True, markerfacecolor="white", **style)


def _curves(entries: Iterable[Entry]) -> list[Curve]:
    """Rows that another program wrote are left out, and so is p = 0, which has no place on the axis."""
    curves: defaultdict[str, Curve] = defaultdict(Curve)
    for counts, decoder, _, facts in entries:
        is_ours = isinstance(facts, dict) and "curve" in facts and facts.get("experiment") in ("gate", "idle", "memory")
        if not is_ours or not isinstance(p := facts.get("p"), float) or not 0 < p < 1:
            continue
        words = defaultdict(str, {name: _plain(value) for name, value in facts.items()})
        curve = curves[words["curve"]]
        curve.points.append(Point(facts["experiment"], p, counts.shots, counts.discards, counts.errors))
        curve.points.sort(key=lambda point: point.p)
        curve.is_postselected = facts.get("postselect") is True
        if facts["experiment"] == "gate":
            curve.label = f"{words['action']}: depth {words['depth']}, fault distance {words['fault_distance']}"
        elif facts["experiment"] == "memory":
            curve.label = "memory"
        else:
            curve.label = f"idling for {words['depth']} step(s)"
        decoding = "postselected" if curve.is_postselected else _plain(decoder)
        rounds = f"{words['rounds']} round(s) {'in all' if facts['experiment'] == 'memory' else 'on each side'}"
        steps, noise = words["steps"] and f"{words['steps']} steps a round", f"{words['noise'] or 'uniform'} noise"
        curve.setting = tuple(filter(None, [words["code"], rounds, steps, noise, decoding]))
    # A decoder that has been edited or corrected keeps its name, so its curves need more to tell them apart.
    alike = Counter((curve.label, curve.setting) for curve in curves.values())
    for name, curve in curves.items():
        if alike[curve.label, curve.setting] > 1:
            curve.label += f" (curve {name})"
    return list(curves.values())


def _plain(value: object) -> str:
    """Short, and with no dollar sign that matplotlib would take for mathematics."""
    text = printable(str(value))
    if len(text) > LONGEST_FACT:
        text = text[:LONGEST_FACT].rpartition(" ")[0] + " ..."
    return text.replace("$", r"\$")
