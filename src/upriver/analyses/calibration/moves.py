"""Metropolis moves that stay quick with hundreds of inputs, of which the data inform a few.

They are Crank-Nicolson steps around a normal guess of the posterior: short in the directions that
the likelihood depends on, and long in all others (after Cui, Law & Marzouk 2016). A poor guess
costs time, never accuracy.
"""

from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from upriver.analyses.calibration.target import SharedTarget, Target
from upriver.common.arrays import Bools, Floats, Ints

_POINTS, _MOST_PROBED, _NUMBERS_AT_ONCE = 12, 600, 500_000
_PROBE, _STEEPEST = 0.3, 40.0
_UNINFORMED = 0.05
_ACCEPTED = 0.35


@dataclass(frozen=True)
class Chains:
    """Where each chain is."""

    scores: Floats
    log_likelihood: Floats
    features: Floats

    @classmethod
    def at(cls, target: Target, scores: Floats) -> "Chains":
        return cls(scores, *target(scores))

    def take(self, rows: Ints | slice) -> "Chains":
        return Chains(self.scores[rows], self.log_likelihood[rows], self.features[rows])


@dataclass(frozen=True)
class Directions:
    """Orthonormal columns, and the mean square of the predictions' slope along each."""

    basis: Floats
    information: Floats


@dataclass(frozen=True)
class Proposal:
    inputs: Ints
    """Those among which informed directions are looked for."""
    directions: Directions
    mean: Floats
    sd: Floats
    """Of the guess, along each direction. In all others it is the prior."""
    power: float = 1.0
    """That of the likelihood."""
    stride: float = 0.7

    @classmethod
    def first(cls, target: SharedTarget, seen: Floats, rng: np.random.Generator) -> "Proposal":
        inputs = np.arange(seen.shape[1])
        if len(inputs) > _MOST_PROBED:
            slopes = _slopes(target, _some(seen, 2, rng), inputs)
            steepest = np.argsort(-(slopes**2).sum(axis=0).round(6), kind="stable")
            inputs = np.sort(steepest[:_MOST_PROBED])
        directions = informed_directions(target, seen, rng, inputs)
        count = len(directions.information)
        return cls(inputs, directions, np.zeros(count), np.ones(count))

    def around(
        self, seen: Floats, directions: Directions | None, *, power: float = 1.0
    ) -> "Proposal":
        """With a guess that is a little wider than the draws `seen`."""
        directions = directions or self.directions
        along = _coarse(seen) @ directions.basis
        narrowest = 1 / np.sqrt(1 + power * directions.information)
        sd = np.maximum(1.05 * along.std(axis=0), narrowest / 2)
        return replace(self, directions=directions, mean=along.mean(axis=0), sd=sd, power=power)

    def walk(
        self, target: SharedTarget, chains: Chains, rng: np.random.Generator, steps: int
    ) -> tuple[Chains, "Proposal"]:
        """The chains after some steps, and the proposal with its stride tuned by all of them."""
        count = len(chains.scores)

        def job_for(rows: slice) -> partial[tuple[Chains, int, np.random.Generator]]:
            return partial(self._walk, chains.take(rows), _Dice(rng, count, rows), steps)

        groups, taken, streams = zip(*target.in_groups(job_for, count, steps), strict=True)
        rng.bit_generator.state = streams[0].bit_generator.state
        joined = Chains(*(np.concatenate([vars(one)[k] for one in groups]) for k in vars(chains)))
        accepted = sum(taken) / (count * steps)
        return joined, replace(self, stride=min(self.stride * np.exp(accepted - _ACCEPTED), 30.0))

    def _walk(
        self, chains: Chains, dice: "_Dice", steps: int, target: Target
    ) -> tuple[Chains, int, np.random.Generator]:
        """One group's chains, how many moves they made, and the random numbers that are left."""
        dice, moves = deepcopy(dice), 0  # A job may be run twice.
        for _ in range(steps):
            chains, taken = self._step(target, chains, dice)
            moves += int(taken.sum())
        return chains, moves, dice.rng

    def _step(self, target: Target, chains: Chains, dice: "_Dice") -> tuple[Chains, Bools]:
        old, basis = chains.scores, self.directions.basis
        length, noise, leeway = dice.throw(old.shape[1])
        # Strides of many lengths let a chain out of places where the posterior is narrow.
        stride = self.stride * np.exp(length)
        sway = np.sqrt(self.directions.information) * self.sd
        rest = np.minimum(stride / np.sqrt(_UNINFORMED), 1.0)
        along = np.minimum(stride / np.maximum(sway, np.sqrt(_UNINFORMED)), 1.0)
        new = np.sqrt(1 - rest**2) * old + rest * noise
        was = (old @ basis - self.mean) / self.sd
        now = np.sqrt(1 - along**2) * was + along * (noise @ basis)
        new += (self.mean + self.sd * now - new @ basis) @ basis.T
        tried = Chains.at(target, new)
        log_ratio = self.power * (tried.log_likelihood - chains.log_likelihood)
        log_ratio += self._prior_over_guess(now) - self._prior_over_guess(was)
        taken = -leeway < log_ratio
        moved = Chains(
            np.where(taken[:, None], new, old),
            np.where(taken, tried.log_likelihood, chains.log_likelihood),
            np.where(taken[:, None], tried.features, chains.features),
        )
        return moved, taken

    def _prior_over_guess(self, standardised: Floats) -> Floats:
        return (standardised**2 - (self.mean + self.sd * standardised) ** 2).sum(axis=1) / 2


@dataclass(frozen=True)
class _Dice:
    """Every group throws for all chains and keeps its own rows, so the grouping moves no chain."""

    rng: np.random.Generator
    chains: int
    rows: slice

    def throw(self, inputs: int) -> tuple[Floats, Floats, Floats]:
        """The logarithm of a stride, the noise, and the fall in log density that is accepted."""
        return (
            self.rng.uniform(-2.0, 1.0, (self.chains, 1))[self.rows],
            self.rng.standard_normal((self.chains, inputs))[self.rows],
            self.rng.standard_exponential(self.chains)[self.rows],
        )


def informed_directions(
    target: SharedTarget, seen: Floats, rng: np.random.Generator, inputs: Ints
) -> Directions:
    """The leading eigenvectors of the Gauss-Newton matrix, averaged over some of the draws."""
    slopes = _slopes(target, _some(seen, _POINTS, rng), inputs)
    information, vectors = np.linalg.eigh(slopes.T @ slopes / _POINTS)
    informed = information > _UNINFORMED
    basis = np.zeros((seen.shape[1], informed.sum()))
    basis[inputs] = vectors[:, informed]
    return Directions(basis, information[informed])


def _slopes(target: SharedTarget, points: Floats, inputs: Ints) -> Floats:
    """A row for each point and prediction, and a column for each of the inputs."""
    step = max(_NUMBERS_AT_ONCE // points.shape[1], 1)
    blocks = np.split(inputs, range(step, len(inputs), step))
    parts = iter(target.each(partial(_probed, one, block) for one in points for block in blocks))
    return np.vstack([np.hstack([next(parts) for _ in blocks]) for _ in points])


def _probed(point: Floats, inputs: Ints, target: Target) -> Floats:
    """The steps are long, to see past the edge of extinction."""
    probes = np.tile(point, (len(inputs) + 1, 1))
    probes[np.arange(len(inputs)), inputs] += _PROBE
    features = target(probes)[1]
    return np.clip((features[:-1] - features[-1]).T / _PROBE, -_STEEPEST, _STEEPEST)


def _some(seen: Floats, count: int, rng: np.random.Generator) -> Floats:
    return _coarse(seen[rng.choice(len(seen), count, replace=False)])


def _coarse(scores: Floats) -> Floats:
    """Tuning sees rounded draws, so that machines' rounding errors cannot grow by it."""
    return scores.round(2)
