"""Which factorisations get a trial."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from diagate.cliffords.depth_estimates import DepthEstimates
from diagate.cliffords.factorisation import Factor, Plan, estimate_of
from diagate.logs import log

# Chosen by trial on the bicycle codes. Plans are taken until they have so many stages to search, or are so many, or
# look so much dearer than the cheapest.
MOST_SEARCHED_STAGES, MOST_PLANS, DEARER = 6, 8, 1.35


def worth_trying(plans: Sequence[Plan], estimates: Mapping[str, DepthEstimates]) -> list[Plan]:
    """The plans come cheapest first. Estimates are rough, so the cheapest with each number of searched stages goes
    ahead of any second one."""

    def searched(plan: Plan) -> list[Factor]:
        return [factor for factor in plan if not estimates[factor.basis].cells_for(factor.form)]

    cheapest_by_count: dict[int, Plan] = {}
    for plan in plans:
        cheapest_by_count.setdefault(len(searched(plan)), plan)
    firsts, chosen, stages = list(cheapest_by_count.values()), list[Plan](), set[Factor]()
    for plan in dict.fromkeys([*firsts, *plans]):
        wider, estimate = stages.union(searched(plan)), estimate_of(plan, estimates)
        is_news = plan in firsts or wider != stages
        fits = len(wider) <= MOST_SEARCHED_STAGES and len(chosen) < MOST_PLANS
        if is_news and fits and estimate <= DEARER * estimate_of(plans[0], estimates):
            log.info("trying %d stages, which may take %.0f layers", len(plan), estimate)
            chosen.append(plan)
            stages = wider
    return chosen
