"""How well the fit to counts predicts, covers, chooses a behaviour and ranks, and how fast it is.

    python benchmarks/calibration.py [later_years coverage behaviours penobscot emcee speed]

`later_years` and `penobscot` read counted rivers from ../shared/data/counts. The other rivers
are fictional.
"""

import sys
import time
from typing import Any, get_args

import numpy as np
import pandas as pd
import salmon_fit
from generated import generate
from salmon_counts import COUNTS, Counts

import upriver
from upriver.analyses.calibration.behaviours import compare_behaviours
from upriver.analyses.calibration.evidence import Evidence
from upriver.analyses.calibration.series import NOWHERE, Series
from upriver.analyses.modelled import ModelledRiver
from upriver.common.notes import Notes
from upriver.common.ranges import Range
from upriver.population import Behaviour, SpeciesSettings, recruits, spread
from upriver.study.fitting import Fitted
from upriver.study.request import make_request
from upriver.study.workspace import Workspace

RIVERS, RUNS = 50, 4


def build(rivers: pd.DataFrame, barriers: pd.DataFrame | None, **settings: Any) -> ModelledRiver:
    request = make_request(rivers, barriers=barriers, settings=settings)
    return Workspace(keep=0).prepare(request.study, request.given).modelled


def fit(rivers: pd.DataFrame, barriers: Any, counts: pd.DataFrame, **settings: Any) -> Fitted:
    request = make_request(rivers, barriers=barriers, counts=counts, settings=settings)
    workspace = Workspace(keep=0)
    return Fitted.of(request, workspace.prepare(request.study, request.given), workspace)


def factor(ratios: pd.Series) -> float:
    return float(np.exp(np.sqrt((np.log(ratios) ** 2).mean())))


def later_years() -> None:
    """Each river's first five years of smolts from 2010 on, against the years after them.

    The prior is the preset, fitted again without that river.
    """
    rows = []
    for kind, folder, file in (
        ("trap", "baltic-south", "smolt_traps.csv"),
        ("assessed", "baltic-north", "smolts.csv"),
    ):
        hectares = pd.read_csv(COUNTS / folder / "rivers.csv", index_col="river")["habitat_ha"]
        smolts = pd.read_csv(COUNTS / folder / file).dropna(subset="smolts").query("year >= 2010")
        se = smolts["sd"] if "sd" in smolts else smolts["smolts"] * smolts["log_sd"]
        counts = smolts.assign(what="smolts", count=smolts["smolts"], se=se)
        for river, own in counts.groupby("river"):
            if len(own) < 8:
                continue
            reach = {
                "id": "a",
                "next_id": None,
                "length_m": 1e4,
                "habitat_m2": 1e4 * hectares[river],
            }
            first = own.head(5)[["what", "year", "count", "se"]]
            species = salmon_fit.fit(Counts.read().without(river))
            fitted = fit(pd.DataFrame([reach]), None, first, species=species)
            found, later = fitted.outcome.rows("calibration_counts").iloc[0], own["count"].iloc[5:]
            level = np.exp(np.log(later).mean())
            rows.append(
                {
                    "kind": kind,
                    "river": river,
                    "before": found["before"] / level,
                    "fitted": fitted.modelled.state.count("smolts").sum() / level,
                    "level_inside": found["fitted_p5"] <= level <= found["fitted_p95"],
                    "years_inside": later.between(found["year_p5"], found["year_p95"]).sum(),
                    "years": len(later),
                }
            )
    table = pd.DataFrame(rows)
    print(table.round(2).to_string(index=False))
    for kind, own in [*table.groupby("kind"), ("all", table)]:
        print(
            f"{kind}: {len(own)} rivers, error factor {factor(own['fitted']):.2f} (before the fit "
            f"{factor(own['before']):.2f}), median ratio {own['fitted'].median():.2f}, within 1.6: "
            f"{own['fitted'].between(1 / 1.6, 1.6).sum()}, level in the 90 % interval: "
            f"{own['level_inside'].sum()}, years in theirs: {own['years_inside'].sum()} of "
            f"{own['years'].sum()}"
        )


def branching(rng: np.random.Generator, count: int = 30) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A random tree with five barriers, whose passabilities are ranges."""
    below = [None, *(f"r{rng.integers(max(k - 4, 0), k)}" for k in range(1, count))]
    rivers = pd.DataFrame({"id": [f"r{k}" for k in range(count)], "next_id": below})
    rivers = rivers.assign(length_m=rng.uniform(1000, 6000, count), habitat_class=3)
    rivers["width_m"] = rng.lognormal(np.log(12), 0.6, count)
    places = rivers["id"].iloc[np.sort(rng.choice(np.arange(2, count), 5, replace=False))]
    barriers = pd.DataFrame({"id": [f"b{k}" for k in range(5)], "reach_id": places.to_numpy()})
    limits = {"pass_up_min": 0.3, "pass_up": 0.8, "pass_up_max": 1.0, "pass_smolt_min": 0.7}
    return rivers, barriers.assign(**limits, pass_smolt=0.9, pass_smolt_max=1.0, pass_kelt=0.8)


def simulated(rng: np.random.Generator) -> tuple[Any, ...]:
    """A river, eight years of counts from values drawn from its ranges, and those values."""
    rivers, barriers = branching(rng)
    species = {key: float(rate.draw(rng, 1)[0]) for key, rate in SpeciesSettings().ranges().items()}
    true = barriers[["id", "reach_id", "pass_kelt"]].assign(
        pass_up=Range(0.3, 0.8, 1, True).draw(rng, 5),
        pass_smolt=Range(0.7, 0.9, 1, True).draw(rng, 5),
    )
    modelled = build(rivers, true, species=species)
    state, ids = modelled.state, modelled.catchment.reaches["id"]
    smolts, females = state.count("smolts"), state.count("females")
    if smolts.sum() < 100:
        return simulated(rng)
    up, foot = state.routes.up, int(np.flatnonzero(ids == barriers["reach_id"][0])[0])
    ladder = up[foot] * (females / up)[state.river.tree.above(foot)].sum() / species["female_share"]
    year_sd, lasting, parts = rng.uniform(0.2, 0.5), rng.choice([0.0, 0.5]), []
    for what, barrier, level in (("smolts", None, smolts.sum()), ("adults", "b0", ladder)):
        covariance = year_sd**2 * lasting ** abs(np.arange(8) - np.arange(8)[:, None])
        errors = rng.multivariate_normal(np.zeros(8), covariance + 0.1**2 * np.eye(8))
        count = rng.poisson(level * np.exp(errors))
        parts.append(pd.DataFrame({"what": what, "year": range(2015, 2023), "count": count}))
        parts[-1]["barrier"] = barrier
    tags = {"what": "passed", "count": rng.binomial(40, true["pass_up"][1]), "barrier": "b1"}
    counts = pd.concat([*parts, pd.DataFrame([tags | {"of": 40}])])
    values = {f"salmon: {key}": species[key] for key in ("fry_per_100m2", "smolt_to_adult")}
    values |= {f"pass_up of barrier b{k}": true["pass_up"][k] for k in (0, 1)}
    return rivers, barriers, counts, values | {"smolts": smolts.sum(), "females": females.sum()}


def coverage() -> None:
    rows = []
    for seed in range(RIVERS):
        rivers, barriers, counts, true = simulated(np.random.default_rng(seed))
        outcome = fit(rivers, barriers, counts, uncertainty={"seed": seed}).outcome
        if not outcome.summary["calibration"]["used"]:
            continue
        inputs = outcome.rows("calibration_inputs").set_index("input")
        limits = {name: (row["after_p5"], row["after_p95"]) for name, row in inputs.iterrows()}
        for name, total in outcome.summary["calibration"]["species"]["salmon"].items():
            limits[name] = total["p5"], total["p95"]
        rows.append({k: limits[k][0] <= value <= limits[k][1] for k, value in true.items()})
    inside = pd.DataFrame(rows)
    print(inside.mean().round(3).to_string())
    print(f"{len(inside)} of {RIVERS} converged; all intervals: {inside.to_numpy().mean():.1%}")


def behaviours() -> None:
    """Ten years of runs, and of fry at 15 reaches, under each behaviour."""
    rows = []
    for seed in range(RUNS):
        rng = np.random.default_rng(seed)
        rivers, barriers = branching(rng)
        modelled = build(rivers, barriers, species={"smolt_survival_per_km": 0.99})
        state, area = modelled.state.stock_states[0], modelled.state.habitat_m2
        river, rates, up = modelled.state.river, state.rates, state.routes.up
        near = np.argsort(river.tree.sum_below(river.length_m) - river.length_m / 2)
        capacity, hatched = state.stock.capacity * rng.lognormal(0, 0.4), rates.fry_per_female
        sampled, size = rng.choice(len(river), 15, replace=False), river.length_m * up
        for stock, low, high in (("far below", 0.03, 0.5), ("near", 0.85, 1.15)):
            runs = state.fish.females.sum() * np.geomspace(low, high, 10)
            for true in get_args(Behaviour):
                weights = {"homing": state.fish.females, "habitat_quality": capacity * up}
                females = spread(
                    runs,
                    capacity[near],
                    behaviour="homing" if true in weights else true,
                    fry_per_female=hatched[near],
                    survival=(rates.descent * rates.runs * up)[near],
                    homing=weights[true][near] if true in weights else None,
                    size=size[near] / size.mean(),
                    rng=rng,
                )[:, np.argsort(near)]
                density = (100 * recruits(females * hatched, capacity) / area)[:, sampled]
                for shape, sd in (((10, 15), 0.3), ((10, 1), 0.2), ((1, 15), 0.15)):
                    density = density * rng.lognormal(0, sd, shape)
                years = np.arange(2010, 2020)
                fry = {"reach": np.tile(sampled, 10), "year": np.repeat(years + 1, 15)}
                every, counted = np.arange(len(river)), pd.DataFrame({"year": years})
                table = compare_behaviours(
                    state,
                    area,
                    Series("females", 0, "", every, NOWHERE, counted),
                    runs * rng.lognormal(0, 0.1, 10),
                    pd.DataFrame(fry | {"density": density.ravel()}),
                )
                kept = set(table["behaviour"][~table["ruled_out"]])
                found = {"wins": table["behaviour"][0] == true, "alone": kept == {true}}
                rows.append({"stock": stock, "true": true, "ruled_out": true not in kept} | found)
    print(f"Of {RUNS} rivers:\n{pd.DataFrame(rows).groupby(['stock', 'true']).sum()}")


def penobscot() -> None:
    """With the default species, and with what is known of this stock."""
    folder = COUNTS / "penobscot"
    noaa = pd.read_csv(folder / "noaa_model_gains.csv", index_col="removed")["gain"].drop("none")
    shares = {"PU3": 0.049, "PU6": 0.019, "PU4": 0.185, "PU9": 0.262, "PU14": 0.486}
    stocking = [{"reach": reach, "smolts": 545_000 * share} for reach, share in shares.items()]
    count = pd.DataFrame({"what": ["females"], "year": [2012], "count": [1300]})
    for label, counts, settings in (
        ("defaults", None, {}),
        ("releases", None, {"stocking": stocking}),
        ("releases and the count", count, {"stocking": stocking}),
        ("the same, 10 % straying", count, {"stocking": stocking, "species.straying": 0.1}),
    ):
        result = upriver.run(
            folder / "reaches.csv",
            barriers=folder / "barriers.csv",
            counts=counts,
            settings={"plan.objective": "females", "plan.curve_steps": 0} | settings,
        )
        gains = result.barriers.set_index("id")["gain"]
        correlation = gains.reindex(noaa.index).corr(noaa, method="spearman")
        print(
            f"{label}: rank correlation {correlation:.2f}, first {gains.idxmax()} "
            f"({gains.max():,.0f} females), {result.summary['females']:,.0f} females today"
        )


def against_emcee() -> None:
    """The same posterior by another sampler (Foreman-Mackey et al. 2013)."""
    import emcee

    rivers, barriers, counts, _ = simulated(np.random.default_rng(1))
    request = make_request(rivers, barriers=barriers, counts=counts)
    fitted, study = fit(rivers, barriers, counts), request.study
    listed, ours = fitted.fit.listed, fitted.fit.posterior.scores
    evidence = Evidence.of(
        listed,
        fitted.counts,
        None,
        study.counts,
        study.uncertainty,
        Notes(),
        baseline=listed.catchment,
    )
    sampler = emcee.EnsembleSampler(
        200,
        ours.shape[1],
        lambda scores: evidence(scores)[0] - (scores**2).sum(axis=1) / 2,
        moves=emcee.moves.DEMove(),
        vectorize=True,
    )
    sampler.random_state = np.random.RandomState(0).get_state()
    sampler.run_mcmc(0.3 * np.random.default_rng(0).normal(size=(200, ours.shape[1])), 3000)
    theirs = sampler.get_chain(discard=1500, thin=10, flat=True)
    gaps = np.percentile(ours, [5, 50, 95], axis=0) - np.percentile(theirs, [5, 50, 95], axis=0)
    gaps = abs(gaps) / theirs.std(axis=0)
    print(
        f"{ours.shape[1]} inputs: the 5, 50 and 95 % points differ from emcee's by "
        f"{gaps.mean():.2f} posterior SDs on average, and by {gaps.max():.2f} at most"
    )


def speed() -> None:
    """Every width and passability is uncertain, and 15 places each have two counts."""
    rivers, barriers = generate(1900, barriers=100)
    rivers, rng = rivers[["id", "geometry"]], np.random.default_rng(1)
    barriers["pass_up"] += 0.3
    for key in ("pass_up", "pass_smolt", "pass_kelt"):
        barriers[key] = best = np.minimum(barriers[key], 0.95)
        barriers[f"{key}_min"], barriers[f"{key}_max"] = best / 2, np.minimum(best + 0.2, 1)
    for label, species in (("homing", {}), ("straying", {"straying": 0.05})):
        modelled = build(rivers, barriers, species=species)
        above = {
            k: modelled.state.river.tree.sum_above(modelled.state.count(k))
            for k in ("smolts", "females")
        }
        places = np.argsort(-above["smolts"], kind="stable")[:450:30]
        ids = modelled.catchment.reaches["id"].to_numpy()[places]
        counts = pd.concat(
            pd.DataFrame({"what": what, "year": 2020, "reach_id": ids}).assign(
                count=rng.poisson(0.6 * fish[places] * rng.lognormal(0, 0.3, len(places)))
            )
            for what, fish in above.items()
        )
        print(f"{label}: {len(modelled.habitat):,} reaches, {len(barriers)} barriers")
        for workers in (1, None):
            start = time.perf_counter()
            fitted = fit(rivers, barriers, counts, species=species, compute={"workers": workers})
            print(
                f"  {len(counts)} counts on {'one core' if workers else 'all cores'}: "
                f"{time.perf_counter() - start:.0f} s, {fitted.modelled.state.total():.3f} smolts, "
                f"R-hat {fitted.outcome.summary['calibration']['r_hat']}"
            )


PARTS = {part.__name__: part for part in (later_years, coverage, behaviours, penobscot, speed)}
PARTS["emcee"] = against_emcee

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        started = time.perf_counter()
        PARTS[name]()
        print(f"({name}: {time.perf_counter() - started:.0f} s)\n", flush=True)
