"""The sampler, the likelihood and the predictions, each against a plainer way to the same."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import small_study
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from upriver.analyses.calibration import behaviours, likelihood
from upriver.analyses.calibration.evidence import Evidence
from upriver.analyses.calibration.predictions import with_no_input
from upriver.analyses.calibration.sampler import sample
from upriver.analyses.calibration.series import NOWHERE, Series
from upriver.common.notes import Notes
from upriver.common.parallel import Team
from upriver.layers import read_counts
from upriver.study.request import make_request
from upriver.study.workspace import Workspace


def test_the_sampler_finds_a_known_posterior_in_many_dimensions():
    rng = np.random.default_rng(0)
    design = rng.normal(size=(60, 4)) * [3, 1, 0.3, 0.1]
    seen = rng.normal(size=60) @ design

    def target(scores):
        return -((scores @ design - seen) ** 2).sum(axis=1) / 2, scores @ design

    drawn = sample(Team(target), 60, rng, effort=1)
    covariance = np.linalg.inv(np.eye(60) + design @ design.T)
    directions = np.column_stack([design, np.eye(60)])
    sd = np.sqrt(np.diag(directions.T @ covariance @ directions))
    errors = (drawn.scores - covariance @ design @ seen) @ directions / sd
    assert drawn.converged
    assert abs(errors.mean(axis=0)).max() < 0.15
    assert abs(errors.std(axis=0) - 1).max() < 0.1


def test_the_sampler_agrees_with_weighted_prior_draws_at_an_edge_of_extinction():
    def target(scores):
        fish = np.log1p(100 * np.exp(scores[:, :1]) * np.maximum(1 - np.exp(-scores[:, 1:]), 0))
        return -((fish[:, 0] - 3) ** 2) / 0.08, fish / 0.2

    rng = np.random.default_rng(1)
    prior = rng.normal(size=(400_000, 2))
    weights = np.exp(target(prior)[0])
    levels = [5, 50, 95]
    exact = np.percentile(prior, levels, axis=0, weights=weights, method="inverted_cdf")
    drawn = sample(Team(target), 2, rng, effort=1).scores
    assert (
        pytest.approx(np.tile(levels, (2, 1)) / 100, abs=0.04)
        == (drawn[:, None] < exact).mean(axis=0).T
    )


def test_chains_that_stay_apart_have_not_converged():
    def target(scores):
        return -((scores[:, 0] ** 2 - 1) ** 2) * 1e7, 3e3 * scores[:, :1] ** 2

    assert not sample(Team(target), 1, np.random.default_rng(0), effort=0.1).converged


def test_the_likelihood_is_that_of_all_counts_with_their_year_effects(monkeypatch):
    for name, only in {"_YEAR_SD": {0.4: 1}, "_NOISE_SD": {0.1: 1}, "_LASTING": {0.5: 1}}.items():
        monkeypatch.setattr(likelihood, name, only)
    rows = pd.DataFrame({"year": [1.0, 2, 5, 2, 3], "count": [40, 70, 55, 9, 4], "variance": 0.02})
    which, local = np.array([0, 0, 0, 1, 1]), np.array([0.0, 0.8])
    series = [Series("adults", 0, "", [], 0, rows[which == k], local=local[k]) for k in (0, 1)]
    levels = np.random.default_rng(0).uniform(1, 5, (6, 2))
    years = rows["year"].to_numpy()
    yearly = 0.16 * 0.5 ** abs(years - years[:, None]) + 0.03 * np.eye(5)
    lasting = (which == which[:, None]) * local[which] ** 2
    misses = np.log1p(rows["count"].to_numpy()) - levels[:, which]
    parts = [multivariate_normal(cov=yearly + sd**2 * lasting) for sd in likelihood._PLACE_SD]
    direct = logsumexp([part.logpdf(misses) for part in parts], axis=0)
    ours = likelihood.stages_of(series)[0](levels)[0]
    assert ours - ours[0] == pytest.approx(direct - direct[0])


def test_trials_that_disagree_count_for_fewer_fish():
    alike = likelihood.Tags.of(np.zeros(2, int), np.array([25.0, 25]), np.array([50.0, 50]))
    unlike = likelihood.Tags.of(np.zeros(2, int), np.array([10.0, 40]), np.array([50.0, 50]))
    assert alike.tried[0] == 100
    assert unlike.tried[0] == pytest.approx(100 / 36)


@pytest.mark.parametrize(
    "settings",
    [
        {"species": {"smolt_survival_per_km": [0.95, 0.99]}},
        {"species": {"straying": [0.02, 0.2], "straying_km": [2, 9]}},
        {"species": {"preset": "trout"}, "residents": {"above": ["weir"]}},
    ],
)
def test_many_draws_at_once_count_the_fish_of_each_draw_s_own_river(settings):
    barriers = small_study.barriers().assign(pass_up=["0.5-0.9", "0.4-0.8", "0.7"])
    counts = pd.DataFrame(
        [
            ("adults", "weir", None),
            ("females", None, None),
            ("redds", None, "B"),
            ("smolts", "weir", None),
        ],
        columns=["what", "barrier", "reach_id"],
    ).assign(year=2020, count=5)
    settings = settings | {"stocking": {"reach": "C", "smolts": [100, 300]}}
    settings |= {"counts": {"redds_per_female": 2}}
    request = make_request(
        small_study.reaches(), barriers=barriers, counts=counts, settings=settings
    )
    study = request.study
    modelled = Workspace(keep=0).prepare(study, request.given).modelled
    read = read_counts(study.counts, counts)
    predictor = Evidence.of(
        modelled, read, None, study.counts, study.uncertainty, Notes(), baseline=modelled.catchment
    ).predictor
    scores = np.random.default_rng(0).integers(-2, 3, (6, len(predictor.names))) / 2
    ids, weir = modelled.catchment.reaches["id"], modelled.catchment.barriers["id"] == "weir"
    dam = modelled.catchment.barriers["id"] == "dam"
    for row, found in zip(with_no_input(scores), predictor(scores).counts, strict=True):
        state = predictor.model.today(row)
        females, smolts = (
            pd.Series(predictor.model.pools.spread(state.count(name)), ids)
            for name in ("females", "smolts")
        )
        species, barriers = state.stocks[0].species, state.barriers
        ladder = (females["B"] + females["C"] / barriers.up[dam].item()) / species.female_share
        onward = barriers.smolt[weir].item() * species.smolt_survival_per_km**2
        trap = (smolts["B"] + smolts["C"]) / onward
        assert found == pytest.approx([ladder, females.sum(), 2 * females["B"], trap])


def test_leaving_a_reach_out_is_the_same_as_fitting_without_it():
    rng = np.random.default_rng(0)
    place, year = np.repeat(np.arange(3), 2), np.tile(np.arange(2), 3)
    misses, log_prior = rng.normal(0, 0.5, (4, 6)), rng.normal(size=4)

    def evidence(rows):
        terms = []
        for sds in product(behaviours._SAMPLE_SD, behaviours._REACH_SD, behaviours._YEAR_SD):
            parts = [np.eye(6), place == place[:, None], year == year[:, None]]
            covariance = behaviours._LEVEL_SD**2 + np.tensordot(np.square(sds), parts, 1)
            normal = multivariate_normal(cov=covariance[np.ix_(rows, rows)])
            terms.append(log_prior + normal.logpdf(misses[:, rows]))
        return logsumexp(terms)

    found = behaviours._left_out({"one": (misses, log_prior)}, place, year, np.ones(6), np.zeros(6))
    direct = [evidence(place >= 0) - evidence(place != reach) for reach in range(3)]
    assert found["one"].tolist() == pytest.approx(direct)


def test_behaviours_that_spread_fish_alike_are_not_separated():
    rivers = pd.DataFrame({"id": range(6), "next_id": [None, *range(5)], "length_m": 1000})
    request = make_request(rivers.assign(width_m=10, habitat_class=3), species="vindelalven")
    state = Workspace(keep=0).prepare(request.study, request.given).modelled.state
    fry = pd.DataFrame(product(range(6), range(2011, 2015)), columns=["reach", "year"])
    fry["density"] = np.random.default_rng(0).lognormal(1.5, 0.2, len(fry))
    run = Series("females", 0, "", np.arange(6), NOWHERE, pd.DataFrame({"year": range(2010, 2014)}))
    compared = [state.stock_states[0], state.habitat_m2, run, np.full(4, 3.0)]
    table = behaviours.compare_behaviours(*compared, fry)
    assert sorted(table["behaviour"][table["ruled_out"]], reverse=True) == ["stepwise", "random"]
    assert behaviours.compare_behaviours(*compared, fry[fry["year"] < 2013]) is None
