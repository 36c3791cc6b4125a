"""Estimated removal costs against real ones, from ten known costs.

python benchmarks/costs.py ../shared/data/costs/dam_removals.csv
"""

import sys

import numpy as np
import pandas as pd

from upriver.planning import estimated_costs

KNOWN, PLAN, TRIALS = 10, 10, 1000


def trial(dams: pd.DataFrame, rng: np.random.Generator) -> dict[str, float]:
    dams = dams.iloc[rng.permutation(len(dams))]
    height_m, flow_m3s, cost = dams[["height_m", "flow_m3s", "cost_usd"]].to_numpy().T
    known = np.where(np.arange(len(dams)) < KNOWN, cost, np.nan)
    mean, low, high = estimated_costs(height_m, flow_m3s, known).to_numpy()[KNOWN:].T
    real, middle = cost[KNOWN:], np.sqrt(low * high)
    return {
        "error of the expected cost": np.exp(np.median(abs(np.log(mean / real)))),
        "error of the range's middle": np.exp(np.median(abs(np.log(middle / real)))),
        "error of the known costs' mean": np.exp(np.median(abs(np.log(np.nanmean(known) / real)))),
        "inside the 95 % range": np.mean((low <= real) & (real <= high)),
        "real over expected, all": real.sum() / mean.sum(),
        "ten overspend": real[:PLAN].sum() > mean[:PLAN].sum(),
        "ten overspend the middles": real[:PLAN].sum() > middle[:PLAN].sum(),
    }


def main(path: str) -> None:
    dams, rng = pd.read_csv(path).dropna(subset="height_m"), np.random.default_rng(0)
    states = [rows for _, rows in dams.groupby("state") if len(rows) >= KNOWN + PLAN]
    cases = {
        f"{len(dams)} dams": [dams],
        "without flows": [dams.assign(flow_m3s=np.nan)],
        f"within {len(states)} states": states,
    }
    for name, sets in cases.items():
        found = pd.DataFrame([trial(sets[k % len(sets)], rng) for k in range(TRIALS)], dtype=float)
        print(name, found.agg(["mean", "median"]).T.round(3), sep="\n", end="\n\n")


if __name__ == "__main__":
    main(sys.argv[1])
