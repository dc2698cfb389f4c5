"""What to try next, after an answer that leaves the question open."""

from __future__ import annotations

from diagate.checker.question import Question

CONSTRUCTING = "a longer --time-limit, a larger --max-qubits, or --method toric, which always gives a code"
GROWING = "a longer --time-limit or more --workers; or fewer cells, through --connectivity or a smaller --width"
MORE_EFFORT, ANOTHER_SEED = "a longer --time-limit, more --workers or another --seed", "another --seed"
CHECKING = "again with a longer --time-limit or with more memory, whichever ran out"


def advice_on_search(question: Question, backend: str, closest: Question | None, needs_no_time: bool) -> str:
    """``closest`` is what the closest circuit found would have answered."""
    steps = []
    if closest and closest.least_distance < question.least_distance:
        steps.append("a larger --depth, which leaves room for a larger fault distance")
    elif closest:
        steps.append(f"--depth {closest.depth}, which the closest circuit fits")
    if backend not in ("auto", "layers", ""):
        steps.append("solve with --backend auto, which has quicker searches")
    steps.append(ANOTHER_SEED if needs_no_time else MORE_EFFORT)
    if question.least_distance > 1:
        steps.append("--maximize distance, for the largest fault distance in reach")
    elif not closest:
        steps.append("--minimize depth, for the shallowest circuit in reach")
    if question.partition is None and question.connectivity is None and question.depth == 1:
        steps.append("a --connectivity or a --partition, which leaves fewer cells to rule out")
    return "; or ".join(steps)
