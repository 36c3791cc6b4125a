"""The equilibrium of a metapopulation: some first-time spawners stray within their basin.

The life cycle is an increasing, concave map of the fry. Newton's method from full capacity
therefore falls steadily to its largest fixed point. At the extinction threshold, where plain
iteration stalls, each step still halves the error. A step is two sweeps of the tree.
"""

from dataclasses import dataclass, fields

import numpy as np

from upriver.common.arrays import Floats, Ints
from upriver.common.compiled import compiled
from upriver.common.errors import SettingsError, UpriverError
from upriver.network import Passage
from upriver.population.equilibrium import Equilibrium, Rates
from upriver.population.kernel import FAINT, Kernel, Paths, sweep
from upriver.population.stock import Stock

_TOLERANCE = 1e-12  # as a share of capacity
_NOTHING = 1e-11
_MOST_STEPS = 200


@dataclass(frozen=True)
class Cycle:
    """The life cycle of each place, in terms of the share of its capacity that fry fill."""

    pull: Floats
    crowding: Floats
    """The fry that hatch for each female that aims for the place, as a share of its capacity."""
    staying: Floats
    straying: Floats
    """The first-time females that come home to a full place, and those that stray from it."""
    released_home: Floats
    released: Floats
    """The same two for its hatchery fish."""
    smolts_when_full: Floats
    females_per_aiming: Floats

    @classmethod
    def of(cls, stock: Stock, routes: Passage) -> "Cycle":
        species, rates = stock.species, Rates.along(stock, routes)
        strays, pull = float(species.straying), attraction(stock, routes)
        when_full = np.where(pull > 0, rates.returning * stock.capacity, 0.0)
        released = (
            rates.returning * stock.stocked * species.hatchery_survival / species.fry_to_smolt
        )
        return cls(
            pull,
            _fry_per_aiming(rates) / np.where(pull > 0, stock.capacity, np.inf),
            (1 - strays) * when_full,
            strays * when_full,
            (1 - strays) * released,
            strays * released,
            rates.smolts_per_fry * stock.capacity,
            routes.up * rates.runs,
        )

    def take(self, places: Ints) -> "Cycle":
        return Cycle(*(getattr(self, one.name)[places] for one in fields(self)))

    def with_places(self, places: Ints, other: "Cycle") -> "Cycle":
        """A copy in which `other` stands at these places."""
        copy = Cycle(*(getattr(self, one.name).copy() for one in fields(self)))
        for one in fields(self):
            getattr(copy, one.name)[places] = getattr(other, one.name)
        return copy

    def has_remote_release(self, nearby: Floats, least: float) -> bool:
        """Whether any hatchery strays have no more than this attraction `nearby`."""
        return bool(((self.released > 0) & (nearby <= least)).any())

    def strays_for(self, nearby: Floats) -> tuple[Floats, Floats]:
        """`straying` and `released`, for each unit of the attraction `nearby`."""
        return (
            self.straying / np.where(self.pull > 0, nearby, np.inf),
            self.released / np.where(nearby > FAINT, nearby, np.inf),
        )

    def solve(
        self, downstream: Ints, order: Ints, decay: Floats, leaving: Floats, arriving: Floats
    ) -> Floats:
        """The largest equilibrium, where the females `arriving` come whatever the fry."""
        cases = np.atleast_2d(self.crowding, self.staying, leaving, self.pull, arriving)
        found = [
            _newton(downstream, order, decay, *one, _MOST_STEPS) for one in zip(*cases, strict=True)
        ]
        if not all(error <= _TOLERANCE for _, error in found):
            raise UpriverError(
                f"The equilibrium with straying did not converge in {_MOST_STEPS} steps. Check "
                "straying, straying_km and the capacities for extreme values."
            )
        share = np.reshape([shares for shares, _ in found], self.pull.shape)
        share[share < _NOTHING] = 0.0
        return share

    def aiming(self, share: Floats, field: Floats) -> Floats:
        """The first-time females that aim for each place, in a `field` of all strays."""
        return self.staying * share + self.pull * field + self.released_home

    def counts(self, share: Floats, aiming: Floats) -> Floats:
        """Smolts and females."""
        return np.array([self.smolts_when_full * share, self.females_per_aiming * aiming])


def with_straying(stock: Stock, routes: Passage, kernel: Kernel) -> Equilibrium:
    """The largest equilibrium of each place, behind its own U, D and N. Rows are cases."""
    if stock.residents is not None:
        raise SettingsError(
            f"{stock.species.name}: straying cannot be combined with resident trout. Set straying "
            "to 0, or leave out [residents]."
        )
    cycle, tree = Cycle.of(stock, routes), kernel.paths.tree
    leaving, _ = cycle.strays_for(kernel.sum(cycle.pull))
    released = kernel.scatter(cycle.pull, cycle.released) if cycle.released.any() else 0.0
    arriving = cycle.released_home + released
    share = cycle.solve(tree.downstream, tree.order, kernel.decay, leaving, arriving)
    smolts, females = cycle.counts(
        share, cycle.aiming(share, kernel.sum(leaving * share)) + released
    )
    rates = Rates.along(stock, routes)
    reproduction = rates.returning * _fry_per_aiming(rates)
    return Equilibrium(stock.capacity * share, females, smolts, reproduction)


def _fry_per_aiming(rates: Rates) -> Floats:
    """What a first-time female that aims for a place leaves there in her life, without crowding."""
    species = rates.species
    return species.fecundity * species.egg_survival * rates.ascent * rates.weighted_runs


def attraction(stock: Stock, routes: Passage) -> Floats:
    """K U: how strongly each place draws strays."""
    pull = stock.capacity * routes.up
    return np.where(pull > FAINT, pull, 0.0)


def kernel_for(stock: Stock, paths: Paths) -> Kernel:
    scale_km = stock.species.straying_km
    return Kernel(paths, None if scale_km is None else float(scale_km))


@compiled(steps=lambda downstream, *_: 400 * len(downstream))
def _newton(
    downstream: Ints,
    order: Ints,
    decay: Floats,
    crowding: Floats,
    staying: Floats,
    leaving: Floats,
    pull: Floats,
    hatchery: Floats,
    most_steps: int,
) -> tuple[Floats, float]:
    """Solve share = x / (1 + x), x = crowding (staying share + pull field + hatchery).

    The field is kernel(leaving share). Each step replaces every curve by its tangent, which
    makes share = base + rise field, and solves that exactly. Returns the last step's size too.
    """
    count = len(crowding)
    share = np.ones(count)
    base, rise, values, echo = np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count)
    field = sweep(downstream, order, decay, leaving, echo)
    error = np.inf
    for _ in range(most_steps):
        for i in range(count):
            load = crowding[i] * (staying[i] * share[i] + pull[i] * field[i] + hatchery[i])
            free = 1 / (1 + load)
            slope = crowding[i] * free * free
            scale = 1 / (1 - slope * staying[i])
            base[i] = (load * free * (load * free) + slope * hatchery[i]) * scale
            rise[i] = slope * pull[i] * scale
            values[i], echo[i] = leaving[i] * base[i], leaving[i] * rise[i]
        field = sweep(downstream, order, decay, values, echo)
        error = 0.0
        for i in range(count):
            better = base[i] + rise[i] * field[i]
            if not np.isfinite(better):
                return share, np.inf
            error = max(error, abs(better - share[i]))
            share[i] = better
        if error <= _TOLERANCE:
            break
    return share, error
