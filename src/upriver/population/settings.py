"""The species of a study, and its hatchery releases."""

import math
from collections.abc import Collection
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PrivateAttr,
    field_validator,
    model_validator,
)

from upriver.common.errors import listing
from upriver.common.notes import Notes
from upriver.common.options import Options, one_or_several
from upriver.common.ranges import Amount, Probability, Range
from upriver.habitat import HabitatNeeds
from upriver.population.fish_names import other_fish
from upriver.population.presets import PRESETS, PresetName, species_name
from upriver.population.species import Species

OTHER_RETURN_RATE = {"smolt_to_adult": "fry_to_adult", "fry_to_adult": "smolt_to_adult"}
"""Two ways to give the return rate, of which a species has one."""

_GIVEN = "Given in the study"
_NOT_LIFE_HISTORY = ("preset", "name", "weight", "exact_straying")
_OF_EEL = tuple(PRESETS["eel"])
_LIMITS = ("min_width_m", "max_slope")
_AGE_SHARES = ("smolt_ages", "sea_winters")
_RARELY_USED = (*_AGE_SHARES, "hatchery_survival")


def _add_up_to_one(shares: tuple[float, ...]) -> tuple[float, ...]:
    if min(shares) < 0 or not math.isclose(sum(shares), 1, abs_tol=0.011):
        raise ValueError("it should be shares that add up to 1, such as [0, 0.7, 0.3]")
    return shares


def _lower_case(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _differs(key: str, preset: str, other: str) -> bool:
    """Whether two presets disagree on a setting."""
    one, two = (getattr(PRESETS[name].get(key), "setting", None) for name in (preset, other))
    return one != two


Shares = Annotated[
    tuple[float, ...], Field(min_length=1, max_length=10), AfterValidator(_add_up_to_one)
]


class SpeciesSettings(Options):
    """A life history. What is left out comes from the preset, and any rate may be a range."""

    preset: Annotated[PresetName, BeforeValidator(_lower_case)] = "salmon"
    """The life history to start from. `salmon` is fitted to counted rivers, and `vindelalven`
    is the salmon of the publications."""
    name: str | None = Field(None, min_length=1)
    """What the results call this species. The default is the preset's fish."""
    weight: float = Field(1.0, ge=0)
    """What one fish counts in the objective, where there are several species."""
    fecundity: Amount | None = None
    """Eggs of a female that spawns for the first time."""
    egg_survival: Probability | None = None
    """Survival from egg to fry, where there is no crowding."""
    smolt_to_adult: Probability | None = None
    """The share of smolts at sea that return for the first time, after any fishing."""
    fry_to_adult: Probability | None = None
    """In place of `smolt_to_adult`: survival from fry to first return, fishing included and
    barriers not."""
    repeat_survival: Probability | None = None
    """Survival from one spawning to the next, barriers not included."""
    fecundity_growth: Amount | None = None
    """The factor by which fecundity grows from one spawning to the next."""
    max_spawnings: int | None = Field(None, ge=1, le=30)
    """The most times that a female spawns."""
    fry_per_100m2: Amount | None = None
    """The most fry that 100 m² of rearing habitat holds."""
    fry_to_smolt: Probability | None = None
    """Smolts that leave a reach for each fry."""
    female_share: Probability | None = None
    """The share of females among spawners. The presets have 0.5."""
    failed_ascent: Literal["lost", "retry"] = "lost"
    """Whether a spawner that fails at a barrier is lost, or may try again next year."""
    straying: Probability = Range.exactly(0.0, probability=True)
    """The share of first-time spawners that choose among all reaches of their basin."""
    straying_km: Amount | None = None
    """The distance along the river over which a stray's interest falls to 37 %. Left out,
    distance does not matter."""
    exact_straying: bool = False
    """With `straying_km` in a very large basin, solve every gain in full, and not to about 0.1 %.
    That takes many times as long."""
    smolt_survival_per_km: Probability | None = None
    """Smolt survival over each km to the sea. The presets have 1."""
    lake_smolt_survival_per_km: Probability | None = None
    """The same in lakes. The default is `smolt_survival_per_km`."""
    hatchery_survival: Amount | None = None
    """A hatchery smolt's survival relative to a wild one's. The presets have 1."""
    smolt_ages: Shares | None = None
    """The shares of smolts that leave at ages 1, 2, 3 and so on."""
    sea_winters: Shares | None = None
    """The shares of first-time spawners that spent 1, 2, 3 and so on winters at sea."""
    competitive_strength: Amount | None = None
    """If any species has this, all share the room for fry, in proportion to their eggs times this
    (1 if left out)."""
    fry_overlap: Probability | None = None
    """Where fry share the room: how much other species crowd these, from 0 (not at all) to 1 (like
    their own, the default)."""
    max_slope: float | None = Field(None, gt=0, le=1)
    """Steeper water rears none of its fry. A fraction: 0.03 is 3 %, and 1 is no limit. The
    preset's gives way to `habitat.max_slope`."""
    min_width_m: float | None = Field(None, ge=0)
    """The same for narrower water, where the width is given or fitted to given ones."""
    silver_kg_per_ha: Amount | None = None
    """Eel: the silver eel that a hectare next to the sea yields in a year."""
    silver_weight_kg: float | None = Field(None, gt=0)
    """Eel: the mean weight of a silver eel."""
    decay_km: Amount | None = None
    """Eel: the distance from the sea over which their density falls to 37 %."""

    _meant_for: dict[str, str] = PrivateAttr(default_factory=dict)
    """The user's own settings that outlived a change of preset, each with the earlier preset."""

    @field_validator("straying_km", "fry_to_smolt", "decay_km", "competitive_strength")
    @classmethod
    def _above_zero(cls, value: Range | None) -> Range | None:
        if value is not None and value.best <= 0:
            raise ValueError("it should be above zero")
        return value

    @model_validator(mode="after")
    def _one_return_rate(self) -> Self:
        if self.smolt_to_adult is not None and self.fry_to_adult is not None:
            raise ValueError(
                "give smolt_to_adult or fry_to_adult, and delete the other: fry_to_adult is "
                "fry_to_smolt times smolt_to_adult"
            )
        return self

    @model_validator(mode="after")
    def _eel_do_not_stray(self) -> Self:
        if self.is_eel and self.straying.high:
            raise ValueError(
                "eel breed at sea and have no home to stray from: give them no straying"
            )
        return self

    @property
    def is_eel(self) -> bool:
        return self.preset == "eel"

    @property
    def fish(self) -> str:
        """The kind of fish, whatever its name in the study: "salmon" for `vindelalven` too."""
        return species_name(self.preset)

    @property
    def label(self) -> str:
        return self.name or self.fish

    def resolved(self) -> Self:
        """These settings with the preset's values written in. They give the same results."""
        entries = PRESETS[self.preset]
        return self.model_copy(update={key: entries[key].setting for key in self._missing()})

    def changed_from(self, before: "SpeciesSettings", assigned: Collection[str]) -> Self:
        """These settings, which are `before` with the keys `assigned`, true to their preset.

        A saved study spells out its preset's values, and they would win over a newly chosen
        preset's. So they are dropped, while the user's own values and the assigned ones stay.
        """
        untouched = [
            key
            for key, value in self
            if key not in assigned and value is not None and value == getattr(before, key)
        ]
        meant_for = {key: name for key, name in before._meant_for.items() if key in untouched}
        dropped: set[str] = set()
        spelled_out = before._spelled_out_preset()
        earlier = spelled_out or before.preset
        if "preset" in assigned and earlier != self.preset:
            if spelled_out:
                dropped = {key for key in untouched if before._holds(earlier, key)}
            for key in untouched:
                if getattr(self, key) == type(self).model_fields[key].default:
                    continue
                if key not in dropped and (key == "name" or _differs(key, earlier, self.preset)):
                    meant_for.setdefault(key, earlier)
        kept = self.model_dump(mode="json", include=self.model_fields_set - dropped)
        changed = self.parse(kept)
        changed._meant_for = {key: name for key, name in meant_for.items() if name != self.preset}
        return changed

    def ranges(self) -> dict[str, Range]:
        """Every rate, certain or not, by its name in `Species`."""
        return {key: value for key, value in self._values().items() if isinstance(value, Range)}

    def to_species(self) -> Species:
        """The best estimates."""
        values = self._values()
        values.update({key: rate.best for key, rate in self.ranges().items()})
        if self.is_eel:
            return Species.of(self.label, values)
        for key in _AGE_SHARES:
            values[key] = tuple(share / sum(values[key]) for share in values[key])
        values.setdefault("fry_to_adult", math.nan)  # Species derives it from smolt_to_adult
        return Species.of(self.label, values | {"exact_straying": self.exact_straying})

    def habitat_needs(self) -> HabitatNeeds:
        values, entries = self._values(), PRESETS[self.preset]
        return HabitatNeeds(
            self.label,
            values.get("min_width_m"),
            values.get("max_slope"),
            from_preset={
                key: (entries[key].source, entries[key].assumed)
                for key in _LIMITS
                if self.borrowed(key)
            },
            any_water=self.is_eel,
        )

    def borrowed(self, key: str) -> bool:
        """Whether a value is the preset's, as opposed to the user's own."""
        entry = PRESETS[self.preset].get(key)
        return entry is not None and getattr(self.resolved(), key) == entry.setting

    def record(self, notes: Notes, *keys: str) -> None:
        """List the values of `keys` with their sources; by default those of the equilibrium."""
        values = self._values()
        for key in keys or [key for key in values if key not in (*_RARELY_USED, *_LIMITS)]:
            name, value = f"{self.label}: {key}", values[key]
            shown = ", ".join(f"{s:.3g}" for s in value) if key in _AGE_SHARES else str(value)
            if not self.borrowed(key):
                notes.rests_on(name, shown, _GIVEN)
                continue
            entry = PRESETS[self.preset][key]
            guessed = isinstance(value, Range) and value.uncertain and not entry.range_sourced
            source = entry.source + ("; the range is an assumption" if guessed else "")
            notes.rests_on(name, shown, source, assumed=entry.assumed)
        self._warn_of_another_fish(notes)
        self._warn_of_conflicts(notes)

    def _missing(self) -> list[str]:
        """The settings that are left to the preset."""
        given = {key for key, value in self if value is not None}
        given |= {OTHER_RETURN_RATE[key] for key in given & OTHER_RETURN_RATE.keys()}
        entries = PRESETS[self.preset]
        return [key for key in entries if key not in given and not entries[key].derived]

    def _values(self) -> dict[str, Any]:
        return {
            key: value
            for key, value in self.resolved()
            if value is not None and key not in _NOT_LIFE_HISTORY and self._applies(key)
        }

    def _applies(self, key: str) -> bool:
        return key in _NOT_LIFE_HISTORY or (key in _OF_EEL) == self.is_eel

    def _holds(self, preset: str, key: str) -> bool:
        """Whether a setting is written out, and is the value that `preset` has."""
        return key in PRESETS[preset] and getattr(self, key) == PRESETS[preset][key].setting

    def _spelled_out_preset(self) -> str | None:
        """The preset whose values are written into these settings, as in a saved study.

        That is another than `preset` if the name was edited in such a file. It is None for a few
        values that a user typed, even if one is a preset's too, as `max_spawnings = 2` is.
        """
        complete = not self._missing()
        ranges = [key for key, value in self if isinstance(value, Range) and value.uncertain]
        held = {}
        for other in PRESETS if complete else ():
            telling = [key for key in ranges if _differs(key, other, self.preset)]
            if not any(self._holds(self.preset, key) for key in telling):
                held[other] = sum(self._holds(other, key) for key in telling)
        if any(held.values()):
            return max(held, key=held.__getitem__)
        copied = complete or any(self._holds(self.preset, key) for key in ranges)
        return self.preset if copied else None

    def _warn_of_another_fish(self, notes: Notes) -> None:
        if named := other_fish(self.label, self.fish):
            cure = f'Set preset = "{named}"' if named in PRESETS else "Give its own rates"
            cure += ' or "sea_trout"' if named == "trout" else ""
            notes.warn(
                "species",
                f"The name '{self.label}' stands for {named}, but the preset is {self.preset}. A "
                f"name changes no value, so its figures are those of {self.fish}. {cure}, or "
                "change the name.",
            )
        fields = type(self).model_fields
        idle = [
            key for key, value in self if value != fields[key].default and not self._applies(key)
        ]
        if idle:
            notes.warn(
                "species",
                f"{self.label}: the preset {self.preset} has no use for these settings, so they "
                f"change nothing: {listing(idle, most=len(idle))}.",
            )

    def _warn_of_conflicts(self, notes: Notes) -> None:
        species = self.to_species()
        if species.fry_to_adult > species.fry_to_smolt:
            notes.warn(
                "species",
                f"{self.label}: fry_to_adult ({species.fry_to_adult:g}) is above fry_to_smolt "
                f"({species.fry_to_smolt:g}), so more fish return than leave as smolts. "
                "Check both.",
            )
        spelled_out = self._spelled_out_preset()
        for other in (name for name in PRESETS if name != self.preset):
            their_eggs = species_name(other) != self.fish and self._holds(other, "fecundity")
            their_eggs = their_eggs and not self.is_eel
            if spelled_out == other or (their_eggs and spelled_out in (None, self.preset)):
                differing = [key for key in PRESETS[other] if _differs(key, other, self.preset)]
                theirs = [key for key in differing if self._holds(other, key)]
                notes.warn(
                    "species",
                    f"The preset is {self.preset}, but the study spells out the values of {other}, "
                    f"and they win. Delete them from [species] to get those of {self.preset}: "
                    f"{listing(theirs, most=len(theirs))}.",
                )
            if own := [key for key, name in self._meant_for.items() if name == other]:
                notes.warn(
                    "species",
                    f"The preset was changed from {other} to {self.preset}, but the study's own "
                    f"settings stay: {listing(own, most=len(own))}. If they describe {other}, "
                    "change them or delete them from [species].",
                )


class StockingSettings(Options):
    """A yearly release of hatchery smolts, which home to where they were released."""

    reach: str | None = None
    """The id of a reach, or of a line in the river layer."""
    above: Annotated[list[str], one_or_several] = []
    """In place of `reach`, the ids of barriers. All water above them shares the smolts, in
    proportion to its capacity."""
    smolts: Amount
    """Smolts released each year."""
    species: str | None = None
    """The name of the species, if the study has several."""
    years: int | None = Field(None, ge=1)
    """Release only for this many years after the measures. Such a release shows in the
    projection, and in no equilibrium."""

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if (self.reach is None) == (not self.above):
            raise ValueError("give either a reach, or the barriers that the release is above")
        return self

    @property
    def place(self) -> str:
        return f"above {', '.join(self.above)}" if self.above else f"in reach {self.reach}"
