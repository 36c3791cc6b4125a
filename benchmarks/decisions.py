"""Time of the robust plan, chance_in_plan and the list of what to survey, on a fictional river.

Every species rate, width and pass_up is uncertain. Times are of the processor, on one core.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from generated import generate

from upriver.analyses.portfolio import best_measures, explained_plan
from upriver.analyses.ranking import ranking
from upriver.common.parallel import ComputeSettings, computing
from upriver.common.progress import Advance, listening
from upriver.study.request import make_request
from upriver.study.workspace import Workspace

CASES: dict[str, dict[str, Any]] = {
    "ordinary": {},
    "robust": {"plan.robust": True, "uncertainty.draws": 200, "plan.effort_s": 20},
    "horizon": {"plan.horizon_years": 10},
}


def measure(label: str, count: int, settings: dict[str, Any]) -> None:
    rivers, barriers = generate(20 * count, barriers=count)
    barriers["natural"], barriers["cost"] = False, barriers["cost"].fillna(1e5)
    barriers["pass_up_min"] = 0.5 * barriers["pass_up"]
    barriers["pass_up_max"] = np.minimum(barriers["pass_up"] + 0.4, 1)
    goal = {"plan.budget": round(barriers["cost"].sum() / 10), "plan.curve_steps": 0}
    request = make_request(rivers[["id", "geometry"]], barriers=barriers, settings=goal | settings)
    study = request.study
    modelled = Workspace(keep=0).prepare(study, request.given).modelled
    ranked = ranking(modelled, study.plan)
    usual = best_measures(modelled, ranked, study.plan)
    seconds: dict[str, float] = {}

    @contextmanager
    def timed(name: str, total: int | None) -> Iterator[Advance]:
        start = time.process_time()
        yield lambda amount: None
        seconds[name] = seconds.get(name, 0) + time.process_time() - start

    with computing(ComputeSettings(workers=1)), listening(timed):
        found = explained_plan(
            modelled, ranked, usual, study.plan, study.recovery, study.uncertainty
        )
    plan, survey = found.summary["portfolio"], found.rows("survey_first")
    print(f"{label}: {count} barriers, {len(plan['measures'])} measures in the plan")
    for name, spent in seconds.items():
        print(f"  {spent:5.1f} s  {name}")
    valued, searched = survey["survey_value"].count(), survey["searched"].sum()
    print(f"  chance_in_plan from {plan['chance_draws']} draws")
    print(f"  {valued} of {len(survey)} surveys valued, {searched} by the search")
    print(f"  survey first: {plan['survey_first']}")
    print(f"  gain {plan['gain']:.0f}; after years: {plan['gain_after_years']}")
    print(f"  robust: {plan.get('robust')}")


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        measure(name, 200, CASES[name])
