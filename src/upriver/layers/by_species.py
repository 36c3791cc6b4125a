"""Columns and settings that hold for one species, such as `pass_up_eel`."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import ConfigDict, ValidationError, model_validator
from pydantic_core import InitErrorDetails

from upriver.common.options import Options

_OWN = re.compile(r"(pass_(?:up|smolt|kelt))_(.+?)(_min|_max|_from)?")
_NO_SPECIES = re.compile(
    r"[\d_]+|(?:.*_)?input\d*|mi|min|ma|max|fr|from|pct|perc|percent|low|high|best|mean|sd|se|est|"
    r"estimated?|old|new|source|notes?|comments?|date|year|method|prob|probability|score|after"
)


class SpeciesColumn(NamedTuple):
    passability: str
    species: str
    end: str
    """ "", "_min", "_max" or "_from"."""

    @property
    def name(self) -> str:
        """That of its best value."""
        return f"{self.passability}_{self.species}"


def species_column(heading: object) -> SpeciesColumn | None:
    """What a heading gives, if it is for one species.

    >>> species_column("Pass up (Sea trout) min"), species_column("pass_up_2019")
    (SpeciesColumn(passability='pass_up', species='sea_trout', end='_min'), None)
    """
    found = _OWN.fullmatch("_".join(re.findall(r"[^\W_]+", str(heading).lower())))
    if found is None or _NO_SPECIES.fullmatch(found[2]):
        return None
    return SpeciesColumn(found[1], found[2], found[3] or "")


class BySpecies(Options):
    """Settings that also take `pass_up_NAME`, `pass_smolt_NAME` and `pass_kelt_NAME`."""

    model_config = ConfigDict(extra="allow")

    @model_validator(mode="before")
    @classmethod
    def _no_other_keys(cls, values: Any) -> Any:
        for name in values if isinstance(values, Mapping) else ():
            column = species_column(name)
            if name not in cls.model_fields and (column is None or column.end):
                problem = InitErrorDetails(type="extra_forbidden", loc=(name,), input=values[name])
                raise ValidationError.from_exception_data(cls.__name__, [problem])
        return values

    @property
    def by_species(self) -> dict[str, Any]:
        """By the name of the column, such as pass_up_sea_trout."""
        given = (self.model_extra or {}).items()
        return {column.name: value for key, value in given if (column := species_column(key))}
