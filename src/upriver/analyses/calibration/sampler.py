"""Draws from a posterior whose prior is standard normal, by many Markov chains side by side.

Tempering carries a crowd of prior draws to the posterior (Del Moral et al. 2006), and some of
them then start the chains. Between tunings they walk in groups, which workers can share.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from upriver.analyses.calibration.moves import Chains, Proposal, informed_directions
from upriver.analyses.calibration.target import SharedTarget
from upriver.common.arrays import Floats, Ints
from upriver.common.parallel import Team
from upriver.common.progress import tracked

CONVERGED_BELOW = 1.1
"""Of the split R-hat of ranks (Vehtari et al. 2021)."""

_AIM = 1.05
_CROWD, _CHAINS, _KEPT = 384, 50, 40
_MOVES_A_STAGE, _MOST_STAGES = 8, 60
_TRIAL_STEPS, _MOST_STEPS = 160, 10_000
_DECIMALS = 4
"""Of the draws. Their last bits hang on the machine, and on how the chains were grouped."""
_CURE = "stop it and cut the layers down to the river where the fish were counted"


@dataclass(frozen=True)
class Sample:
    scores: Floats
    """A row for each draw. Rows that follow each other come from different chains."""
    r_hat: float
    """The worst, over the inputs and the predictions. It nears 1 as the chains agree."""
    effective_draws: float
    """The fewest independent draws that any of those is worth."""

    @property
    def converged(self) -> bool:
        return self.r_hat < CONVERGED_BELOW


def sample(team: Team[Any], inputs: int, rng: np.random.Generator, *, effort: float) -> Sample:
    """Run ever longer rounds, each tuned by the one before, until the chains agree.

    The team's shared value is the `Target`.
    """
    if not inputs:
        return Sample(np.zeros((_CHAINS * _KEPT, 0)), 1.0, float(_CHAINS * _KEPT))
    target = SharedTarget.timed(team, inputs)
    crowd, proposal = _tempered(target, inputs, rng)
    chains, seen = crowd.take(rng.permutation(_CROWD)[:_CHAINS]), crowd.scores
    steps, left, rounds = _TRIAL_STEPS, effort * _MOST_STEPS, 0
    while True:
        proposal = proposal.around(seen, informed_directions(target, seen, rng, proposal.inputs))
        kept = []
        for _ in tracked(
            range(_KEPT), "Running the chains", _KEPT, cure=_CURE, more_may_follow=True
        ):
            chains, proposal = proposal.walk(target, chains, rng, max(steps // _KEPT, 1))
            kept.append(chains)
        scores = np.stack([one.scores for one in kept])
        features = np.stack([one.features for one in kept])
        r_hat, effective = diagnose(np.concatenate([scores, features], axis=-1))
        # Alternate draws come first, so that those who use only some get them far apart in time.
        seen = np.concatenate([scores[::-2], scores[-2::-2]]).reshape(-1, inputs)
        left, rounds = left - steps, rounds + 1
        if left <= steps or (rounds > 1 and r_hat < _AIM):
            return Sample(seen.round(_DECIMALS), r_hat, effective)
        needed = 1.3 * steps * (r_hat**2 - 1) / (_AIM**2 - 1)
        steps = int(np.clip(needed, 2 * steps, 6 * steps)) // _KEPT * _KEPT
        steps = steps if 2.5 * steps < left else int(left)


def diagnose(draws: Floats) -> tuple[float, float]:
    """The worst split R-hat and effective sample size. The axes are time, chain and quantity.

    >>> draws = np.random.default_rng(1).normal(size=(40, 50, 2))
    >>> diagnose(draws)[0] < 1.02, diagnose(draws + np.arange(50)[:, None] % 2 * 2)[0] > 1.3
    (True, True)
    """
    from scipy.special import ndtri

    halves = np.concatenate(np.split(draws, 2), axis=1)
    halves = halves[..., halves.std(axis=(0, 1)) > 1e-9]
    length, count = halves.shape[:2]
    ranks = pd.DataFrame(halves.reshape(length * count, -1).round(6)).rank().to_numpy()
    halves = ndtri((ranks - 0.5) / len(ranks)).reshape(halves.shape)
    within = halves.var(axis=0, ddof=1).mean(axis=0)
    between = halves.mean(axis=0).var(axis=0, ddof=1)
    total = within * (length - 1) / length + between
    r_hat = np.sqrt(total / np.maximum(within, 1e-12)).max(initial=1.0)
    return float(r_hat), float((count * total / between).min(initial=count * length))


def _tempered(
    target: SharedTarget, inputs: int, rng: np.random.Generator
) -> tuple[Chains, Proposal]:
    """A crowd of roughly posterior draws. The likelihood's power rises from 0 to 1."""
    crowd = Chains.at(target.team.shared, rng.standard_normal((_CROWD, inputs)))
    power, proposal = 0.0, None
    for stage in range(_MOST_STAGES):
        rise = _bearable_rise(crowd.log_likelihood, 1 - power)
        crowd = crowd.take(_resampled(rise * crowd.log_likelihood, rng))
        power = min(power + rise, 1.0)
        proposal = proposal or Proposal.first(target, crowd.scores, rng)
        renewed = None
        if stage % 3 == 2:
            renewed = informed_directions(target, crowd.scores, rng, proposal.inputs)
        proposal = proposal.around(crowd.scores, renewed, power=power)
        crowd, proposal = proposal.walk(target, crowd, rng, _MOVES_A_STAGE)
        if power == 1:
            break
    assert proposal is not None
    return crowd, proposal


def _bearable_rise(log_likelihood: Floats, most: float) -> float:
    """The largest rise in power after which half the crowd still counts."""
    for rise in most * 0.8 ** np.arange(100):
        weights = np.exp(rise * (log_likelihood - log_likelihood.max()))
        if weights.sum() ** 2 >= (weights**2).sum() * len(weights) / 2:
            break
    return float(rise)


def _resampled(log_weights: Floats, rng: np.random.Generator) -> Ints:
    """Systematic resampling."""
    running = np.cumsum(np.exp(log_weights - log_weights.max()))
    return np.searchsorted(running, (np.arange(_CROWD) + rng.random()) / _CROWD * running[-1])
