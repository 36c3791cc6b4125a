"""Time, gap and memory of the portfolio search on fictional rivers, beside two simpler methods.

Every barrier has passabilities and a cost of its own. Rank-and-pick goes once down the list of
gain per cost. Greedy works that list out again after each pick, or after each 1 % of the budget
where there are 10,000 barriers. Both are given as a share of the portfolio's gain.
"""

import time
import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
from warming import compile_at_first_use

from upriver.analyses.portfolio.search import limits_of
from upriver.analyses.ranking.columns import ranking_columns
from upriver.network.edges import Edges
from upriver.network.passage import PASS_COLUMNS, Passage
from upriver.network.river import River
from upriver.planning.connectivity import potamodromous
from upriver.planning.gains import ranks, removal_gains
from upriver.planning.local_search import rank_and_pick
from upriver.planning.offers import Offers
from upriver.planning.portfolio import Planner
from upriver.planning.settings import PlanSettings
from upriver.planning.single_measures import measure_gains
from upriver.population.presets import preset
from upriver.population.state import RiverState
from upriver.population.stock import Stock

LOWEST_PASSABILITIES = {"poor": (0, 0.6, 0.3), "fair": (0.5, 0.85, 0.5), "good": (0.9, 0.95, 0.9)}
CASES = [
    ("bushy", "poor", ""),
    ("chains", "poor", ""),
    ("chains", "fair", ""),
    ("chains", "good", ""),
    ("deep", "fair", ""),
    ("deep", "fair", "three options"),
    ("deep", "fair", "main-stem dam"),
    ("deep", "fair", "retry"),
]
WIDER_CASES = [
    (shape, passability, twist)
    for twist in ("three species", "braids", "energy cap")
    for shape, passability in (("bushy", "poor"), ("chains", "good"), ("deep", "fair"))
]
BUDGET_SHARE = 0.05
ENERGY_SHARE = 0.02


def river(count: int, shape: str, passability: str, braids: int = 0) -> RiverState:
    """Chains are separate rivers of 50 barriers in a row; a deep river is one, about 50 deep."""
    rng, reaches = np.random.default_rng(count), count - braids
    each = np.arange(reaches)
    downstream = {
        "bushy": (rng.random(reaches) * each).astype(int),
        "chains": np.where(each % 50, each - 1, -1),
        "deep": np.maximum(each - 1 - rng.integers(0, count // 25, reaches), 0),
        "stem": each - 1,
    }[shape]
    downstream[0] = -1
    network = with_side_channels(downstream, braids, rng)
    stock = Stock.of(preset("vindelalven"), rng.lognormal(9, 1, count))
    barriers = Passage(*(rng.uniform(low, 1, count) for low in LOWEST_PASSABILITIES[passability]))
    return RiverState.of(network, [stock], barriers, habitat_m2=stock.capacity)


def with_side_channels(downstream: np.ndarray, count: int, rng: np.random.Generator) -> River:
    """Each has a barrier of its own, and goes round one or two barriers of the main channel."""
    reaches, barriers = len(downstream), np.arange(len(downstream) + count)
    if not count:
        return River.from_downstream(downstream, barriers)
    fork = rng.choice(np.flatnonzero(downstream > 0), count, replace=False)
    end = np.where(rng.random(count) < 0.5, downstream[fork], downstream[downstream[fork]])
    upper, lower = np.r_[barriers, fork], np.r_[downstream, end, barriers[reaches:]]
    edges = Edges(upper, lower, np.arange(len(upper)) < len(barriers), barriers, barriers)
    return River.from_edges(edges, np.full(len(barriers), 1000.0))


def with_three_species(state: RiverState, passability: str) -> RiverState:
    """Salmon, trout and eel, with unrelated capacities and passabilities, and equal in all."""
    rng, count = np.random.default_rng(3), len(state.barriers)
    stocks, passages = [], []
    for name in ("vindelalven", "trout", "eel"):
        stock = Stock.of(preset(name), rng.lognormal(9, 1, count))
        unhindered = RiverState.of(state.river, [stock], Passage.of(np.ones(count))).total()
        stocks.append(replace(stock, weight=1e6 / unhindered))
        lowest = LOWEST_PASSABILITIES[passability]
        passages.append(Passage(*(rng.uniform(low, 1, count) for low in lowest)))
    return RiverState.of(state.river, stocks, state.barriers, passages=passages)


def problem(count: int, shape: str, passability: str, twist: str) -> tuple[Planner, float]:
    state = river(count, shape, passability, braids=count // 10 * (twist == "braids"))
    rng, each = np.random.default_rng(0), np.arange(count)
    prices = rng.lognormal(0, 1, count)
    budget = BUDGET_SHARE * prices.sum()
    if twist == "main-stem dam":
        prices[0] = 0.7 * budget
        state = state.with_barriers(0, Passage.of(0.15, 0.6, 0.3))
    if twist == "retry":
        stock = Stock.of(
            replace(preset("vindelalven"), failed_ascent="retry"), state.stocks[0].capacity
        )
        state = state.with_stocks([stock])
    table = pd.DataFrame({"site": each, "barrier": each, "reach": -1, "price": prices})
    table = table.assign(pass_up=1.0, pass_smolt=1.0, pass_kelt=1.0)
    if twist == "three options":
        today = state.barriers
        fishway = table.assign(price=0.4 * prices, pass_smolt=today.smolt, pass_kelt=today.kelt)
        screen = table.assign(price=0.3 * prices, pass_up=today.up, pass_kelt=today.kelt)
        table = pd.concat([table, fishway, screen]).sort_values("site", ignore_index=True)
    if twist == "three species":
        state = with_three_species(state, passability)
        eel_pass = table.assign(price=0.1 * prices, pass_up_eel=1.0)
        for stock, now in zip(state.stocks, state.passages, strict=True):
            for column, chances in zip(PASS_COLUMNS, vars(now).values(), strict=True):
                if (own := f"{column}_{stock.species.name}") not in eel_pass:
                    eel_pass[own] = chances
        table = pd.concat([table, eel_pass]).sort_values("site", ignore_index=True)
    if twist == "energy cap":
        table["energy_mwh"] = rng.lognormal(0, 1, count) * (rng.random(count) < 0.7)
    return Planner(state, Offers(table[:0], table, table[:0], False)), budget


def by_ranking(planner: Planner, budget: float, *, each_round: float) -> float:
    """The gain from picking by gain per cost, ranked anew whenever `each_round` is spent."""
    state, table = planner.today, planner.offers.free
    while len(picked := rank_and_pick(table, measure_gains(state, table), budget)):
        spent = np.cumsum(table["price"].to_numpy()[picked])
        taken = table.iloc[picked[: np.searchsorted(spent, each_round) + 1]]
        state, budget = state.after(taken), budget - taken["price"].sum()
        table = table[~table["site"].isin(taken["site"])]
        if each_round == np.inf:
            break
    return state.total() - planner.today_total


def time_search(count: int, case: tuple[str, str, str]) -> None:
    started = time.process_time()
    planner, budget = problem(count, *case)
    cap = ENERGY_SHARE * planner.offers.free["energy_mwh"].sum() if "energy cap" in case else None
    best = planner.best(budget, limits_of(PlanSettings()), max_energy_mwh=cap)
    seconds = time.process_time() - started
    row = f"{count:>8,}  {' '.join(case):<26}{seconds:>7.1f}{best.gap:>8.2%}"
    if case in WIDER_CASES:
        print(row + ("" if planner.searches_full_model else "  in a simpler model"), flush=True)
        return
    once = by_ranking(planner, budget, each_round=np.inf)
    greedy = by_ranking(planner, budget, each_round=0 if count <= 1000 else budget / 100)
    print(f"{row}{once / best.gain:>15.0%}{greedy / best.gain:>8.0%}", flush=True)


def peak_memory() -> None:
    tracemalloc.start()
    planner, budget = problem(10_000, "chains", "good", "")
    planner.best(budget, limits_of(PlanSettings()))
    print(
        f"Peak allocation for 10,000 chains good: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB"
    )
    tracemalloc.stop()


def time_limit() -> None:
    planner, budget = problem(10_000, "chains", "good", "")
    started = time.monotonic()
    best = planner.best(budget, limits_of(PlanSettings(time_limit_s=1, gap_tolerance=0)))
    print(
        f"With a limit of 1 s: stopped after {time.monotonic() - started:.1f} s, gap {best.gap:.2%}"
    )


def time_ranking(count: int, shape: str, passability: str) -> None:
    state = river(count, shape, passability)
    state.total()  # pools the reaches
    started = time.process_time()
    ranks(removal_gains(state))
    ranked = time.process_time()
    ids, inland = (
        pd.Series(np.arange(count)).astype(str),
        potamodromous(state.river, state.barriers),
    )
    ranking_columns(state, ids, np.ones(count, dtype=bool), inland)
    table = time.process_time() - ranked
    print(f"{count:>8,}  {shape + ' ' + passability:<26}{ranked - started:>9.3f}{table:>15.2f}")


if __name__ == "__main__":
    compile_at_first_use()
    warm, money = problem(100, "deep", "fair", "")  # compiles the kernels
    warm.best(money, limits_of(PlanSettings()))
    print(f"{'barriers':<10}{'river':<26}{'ranking s':>9}{'whole table s':>15}")
    for size in (1000, 50_000):
        for kind in (("bushy", "poor"), ("deep", "good"), ("stem", "good")):
            time_ranking(size, *kind)
    print(f"\n{'barriers':<10}{'river':<26}{'CPU s':>7}{'gap':>8}  rank-and-pick  greedy")
    for size in (1000, 10_000):
        for one in CASES + WIDER_CASES * (size == 1000):
            time_search(size, one)
    peak_memory()
    time_limit()
