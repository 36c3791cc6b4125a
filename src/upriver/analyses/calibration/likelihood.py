"""How well predictions agree with counts, allowing for good and bad years.

The logarithm of 1 + a count is normal around that of 1 + its prediction. A year's effect is shared
by a species' counts of one stage, and lasts into the next years. Each count has noise of its own,
and each place a lasting difference from the river at large. How large these are is not known, so
the likelihood is averaged over a grid of them.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from upriver.analyses.calibration.series import Series
from upriver.common.arrays import Floats, Ints

# Assumptions: standard deviations of logarithms, each with its prior weight.
_YEAR_SD = {0.07: 1, 0.13: 4, 0.2: 14, 0.29: 25, 0.41: 27, 0.58: 19, 0.82: 8, 1.2: 2}
_NOISE_SD = {0.05: 30, 0.12: 35, 0.22: 22, 0.38: 10, 0.7: 3}
_LASTING = {0.0: 4, 0.3: 3, 0.6: 2, 0.85: 1}  # the correlation from one year to the next
_PLACE_SD = (0.05, 0.15, 0.4)
_SITE_CHOICE_SD = 0.4  # electrofishing sites together, against the habitat at large
_MIXED = 16
_STAGES = {"smolts": "smolts", "fry": "fry"}


@dataclass(frozen=True)
class Stage:
    """The series of one species' fry, smolts or spawners, as a mixture of normal likelihoods."""

    columns: Ints
    """Their numbers among all series."""
    levels: Floats
    """For each part of the mixture, the logarithm that each series' counts point to."""
    whitening: Floats
    """For each part, the matrix that turns misses of those levels into standard normal ones."""
    log_weights: Floats
    level_sd: Floats
    """How surely each series' level is known."""
    swing_sd: Floats
    """For each part, how far one year's count strays from its level."""

    @classmethod
    def of(cls, series: Sequence[Series], columns: Ints) -> "Stage":
        own = [series[column] for column in columns]
        shared = _SITE_CHOICE_SD**2 * (own[0].what == "fry")
        local = np.diag([one.local**2 for one in own])
        parts = [
            (level, covariance + shared + place_sd**2 * local, swing, repeats)
            for level, covariance, swing, repeats in _levels(own)
            for place_sd in _PLACE_SD
        ]
        levels, covariances, swings, repeats = map(np.array, zip(*parts, strict=True))
        roots = np.linalg.cholesky(covariances)
        log_weights = np.log(repeats) - np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
        variance = np.average(np.diagonal(covariances, axis1=1, axis2=2), axis=0, weights=repeats)
        whitening = np.linalg.inv(roots).transpose(0, 2, 1)
        return cls(columns, levels, whitening, log_weights, np.sqrt(variance), swings)

    def __call__(self, logarithms: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood of each row of predictions, and those in units of their error."""
        own = logarithms[:, self.columns]
        misses = (own - self.levels[:, None]) @ self.whitening
        terms = self.log_weights[:, None] - np.einsum("pdk,pdk->pd", misses, misses) / 2
        most = terms.max(axis=0)
        typical = self.whitening[len(self.levels) // 2]
        return most + np.log(np.exp(terms - most).sum(axis=0)), own @ typical


@dataclass(frozen=True)
class Tags:
    """For each species and barrier with tagged fish, all its trials together."""

    crossing: Ints
    passed: Floats
    tried: Floats
    """Both count for less than their number where the trials differ by more than chance."""

    def __call__(self, pass_up: Floats) -> tuple[Floats, Floats]:
        chance = np.clip(pass_up[:, self.crossing], 1e-12, 1 - 1e-12)
        terms = self.passed * np.log(chance) + (self.tried - self.passed) * np.log1p(-chance)
        return terms.sum(axis=1), 2 * np.sqrt(self.tried) * np.arcsin(np.sqrt(chance))

    @classmethod
    def of(cls, crossing: Ints, passed: Floats, tried: Floats) -> "Tags":
        """From a row for each trial. Pearson's dispersion allows for differences between years."""
        crossings, which = np.unique(crossing, return_inverse=True)
        up, total, trials = (np.bincount(which, weights) for weights in (passed, tried, None))
        share = (up / total)[which]
        misfit = (passed - tried * share) ** 2 / np.maximum(tried * share * (1 - share), 1e-12)
        dispersion = np.maximum(np.bincount(which, misfit) / np.maximum(trials - 1, 1), 1.0)
        return cls(crossings, up / dispersion, total / dispersion)


def stages_of(series: Sequence[Series]) -> list[Stage]:
    columns: dict[tuple[int, str], list[int]] = {}
    for number, one in enumerate(series):
        columns.setdefault((one.stock, _STAGES.get(one.what, "spawners")), []).append(number)
    return [Stage.of(series, np.array(numbers)) for numbers in columns.values()]


def _levels(series: Sequence[Series]) -> list[tuple[Floats, Floats, float, int]]:
    """Likely sizes of the yearly errors, given how the counts vary within their series.

    Each comes as the series' levels by generalised least squares, their covariance, the swing of
    one count, and how many of the _MIXED equally likely cases it stands for.
    """
    year, count, variance = (
        np.concatenate([one.rows[name].to_numpy(dtype=float) for one in series])
        for name in ("year", "count", "variance")
    )
    member = np.repeat(np.eye(len(series)), [len(one.rows) for one in series], axis=0)
    years, which = np.unique(np.nan_to_num(year), return_inverse=True)
    # Sums over the counts are taken once for each noise; the rest is as small as the years.
    design = np.column_stack([np.eye(len(years))[which], member, np.log1p(count)])
    cases: list[tuple[Floats, Floats, float]] = []
    evidence, split = [], len(years)
    for noise_sd, noise_weight in _NOISE_SD.items():
        noise = noise_sd**2 + variance
        sums = design.T @ (design / noise[:, None])
        by_year, across, direct = sums[:split, :split], sums[:split, split:], sums[split:, split:]
        for year_sd, lasting in product(_YEAR_SD, _LASTING):
            effects = year_sd**2 * lasting ** abs(years - years[:, None])
            inner = np.eye(split) + effects @ by_year
            weighted = direct - across.T @ np.linalg.solve(inner, effects @ across)
            covariance = np.linalg.inv(weighted[:-1, :-1])
            level = covariance @ weighted[:-1, -1]
            misfit = weighted[-1, -1] - level @ weighted[:-1, -1]
            spread = np.log(noise).sum() + np.linalg.slogdet(inner)[1]
            spread -= np.linalg.slogdet(covariance)[1]
            prior = noise_weight * _YEAR_SD[year_sd] * _LASTING[lasting]
            evidence.append(np.log(prior) - (spread + misfit) / 2)
            cases.append((level, covariance, float(np.hypot(year_sd, noise_sd))))
    order = np.argsort([np.trace(covariance).round(9) for _, covariance, _ in cases], stable=True)
    running = np.cumsum(np.exp(np.array(evidence)[order] - max(evidence)))
    picked = order[np.searchsorted(running, (np.arange(_MIXED) + 0.5) / _MIXED * running[-1])]
    return [(*cases[int(case)], repeats) for case, repeats in Counter(picked).items()]
