"""Converts between the life stages that a stock-recruit table may count."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from upriver.common.notes import Notes
from upriver.common.ranges import draw_ranges
from upriver.common.toml_lines import toml_text
from upriver.population import SALMONID_PRESETS, SpeciesSettings

SPAWNERS = {"spawners": ("female_share", "fecundity"), "females": ("fecundity",), "eggs": ()}
"""Each stage, with the rates that turn it into eggs."""
RECRUITS = {"recruits": ("fry_to_adult",), "smolts": ("fry_to_smolt",), "fry": ()}
"""Each stage, with the rates that turn fry into it."""

_WHOLE_LIFE = ("fry_to_adult", "female_share", "fecundity")
_GIVEN = (*_WHOLE_LIFE, "fry_to_smolt", "smolt_to_adult")
_DRAWS = 20_000


@dataclass(frozen=True)
class Stages:
    spawners: str
    recruits: str
    rates: dict[str, Any]
    life_history: SpeciesSettings
    """The preset, with the rates that the user gave."""

    @classmethod
    def of(cls, spawners: str, recruits: str, settings: dict[str, Any], notes: Notes) -> "Stages":
        """A rate that equals the preset's counts as the preset's, as it is in a saved file."""
        preset = settings["preset"] or ("vindelalven" if recruits == "recruits" else "salmon")
        entries = SALMONID_PRESETS[preset]
        given = {
            name: settings[name]
            for name in _GIVEN
            if settings[name] not in (None, name in entries and entries[name].value)
        }
        life = SpeciesSettings.parse({"preset": preset, **given}, origin="recruitment")
        names = list(dict.fromkeys((*_WHOLE_LIFE, *RECRUITS[recruits])))
        species = life.to_species()
        inputs = names
        if species.smolt_to_adult is not None:
            inputs = list(dict.fromkeys(("smolt_to_adult", "fry_to_smolt", *names[1:])))
        for name in inputs:
            if name in given:
                notes.rests_on(name, given[name], "Given")
            else:
                entry = entries[name]
                notes.rests_on(name, entry.value, f"Default: {entry.source}", assumed=entry.assumed)
        rates = {name: float(getattr(species, name)) for name in (*names, *inputs)}
        return cls(spawners, recruits, rates, life)

    @property
    def settings(self) -> dict[str, Any]:
        """The preset and the rates that repeat this conversion."""
        derived = "fry_to_adult" if "smolt_to_adult" in self.rates else None
        inputs = {name: rate for name, rate in self.rates.items() if name != derived}
        return {"preset": self.life_history.preset, "fry_to_adult": None, **inputs}

    @cached_property
    def doubt(self) -> tuple[float, float]:
        """The factors from `spawners_per_recruit` to its 95 % limits, by the preset's ranges."""
        drawn: dict[str, Any] = draw_ranges(self.life_history.ranges(), draws=_DRAWS, seed=0)
        species = replace(self.life_history.to_species(), **drawn)
        rates = {name: getattr(species, name) for name in self.rates}
        factors = replace(self, rates=rates).spawners_per_recruit / self.spawners_per_recruit
        low, high = np.percentile(factors, [2.5, 97.5]).round(9)
        return min(float(low), 1.0), max(float(high), 1.0)

    def warn_of_doubt(self, notes: Notes) -> None:
        if self.doubt == (1, 1):
            return
        needed = {*_WHOLE_LIFE} - {*SPAWNERS[self.spawners], *RECRUITS[self.recruits]}
        if self.recruits == "smolts":
            needed = needed - {"fry_to_adult"} | {"smolt_to_adult"}
        low, high = (factor * self.spawners_per_recruit for factor in self.doubt)
        notes.warn(
            "conversion",
            f"The harvest rate and the other reference points rest on the preset "
            f"{self.life_history.preset}, by which each of the {self.recruits} gives "
            f"{self.spawners_per_recruit:.3g} {self.spawners} ({low:.3g} to {high:.4g}). Their "
            "intervals include that range, and the estimates may be far off. Give your river's "
            f"own {' and '.join(sorted(needed - {'female_share'}))}.",
        )

    @property
    def spawners_per_recruit(self) -> float:
        """Of the stage in which spawners are counted, where there is no fishing."""
        return self._product(_WHOLE_LIFE) / self._eggs_per_spawner / self._recruits_per_fry

    @property
    def adults_per_spawner(self) -> float:
        return self._eggs_per_spawner / self._product(SPAWNERS["spawners"])

    @property
    def words(self) -> str:
        if (self.spawners, self.recruits) == ("spawners", "recruits"):
            return (
                "Recruits are taken to be adults of both sexes before fishing, like the spawners. "
                "If they are fry or smolts, say so with columns.fry or columns.smolts."
            )
        return (
            f"For the reference points, each of the {self.recruits} gives "
            f"{self.spawners_per_recruit:.4g} {self.spawners} where there is no fishing."
        )

    def for_study(
        self, fit: dict[str, dict[str, float]], habitat_m2: float | None, notes: Notes
    ) -> dict[str, str]:
        """The species settings that give a study the fitted Beverton-Holt curve."""
        fitted = {}
        survival = _scaled(fit["productivity"], 1 / self._eggs_per_spawner / self._recruits_per_fry)
        if survival and survival["best"] > 1:
            notes.warn(
                "study",
                f"The productivity would take an egg survival of {survival['best']:.3g}, which is "
                "impossible. Check which stages the columns count, and the life history.",
            )
            return {}
        if survival:
            fitted["egg_survival"] = survival | {"max": min(survival["max"], 1.0)}
        capacity = _scaled(fit["capacity"], 1 / self._recruits_per_fry)
        if capacity and habitat_m2:
            fitted["fry_per_100m2"] = {key: 100 * fry / habitat_m2 for key, fry in capacity.items()}
        remarks = [
            "The Beverton-Holt fit of `upriver model recruitment`, to paste into a study file.",
            "Ranges are 95 % intervals. Losses at barriers that the counts already include "
            "would be counted again by the study.",
        ]
        if capacity and not habitat_m2:
            remarks.append(
                f"The capacity is {capacity['best']:,.0f} fry. Set habitat_m2 for a density."
            )
        used = {name: self.rates[name] for name in (*_WHOLE_LIFE[1:], *RECRUITS[self.recruits])}
        if self.life_history.smolt_to_adult is not None and "fry_to_adult" not in used:
            used["smolt_to_adult"] = self.rates["smolt_to_adult"]
        text = toml_text(remarks, species={"preset": self.life_history.preset, **used, **fitted})
        return {"for_study.toml": text} if survival or capacity else {}

    @property
    def _eggs_per_spawner(self) -> float:
        return self._product(SPAWNERS[self.spawners])

    @property
    def _recruits_per_fry(self) -> float:
        return self._product(RECRUITS[self.recruits])

    def _product(self, names: tuple[str, ...]) -> float:
        return math.prod(self.rates[name] for name in names)


def _scaled(figure: dict[str, float], factor: float) -> dict[str, float]:
    """A figure as a range; empty if the data do not show it."""
    if np.isnan(figure["estimate"]):
        return {}
    keys = {"min": "lower", "best": "estimate", "max": "upper"}
    return {ours: float(f"{factor * figure[theirs]:.6g}") for ours, theirs in keys.items()}
