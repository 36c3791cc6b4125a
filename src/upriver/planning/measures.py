"""Everything that could be done on a river, as one table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Ints
from upriver.common.errors import SettingsError, listing, suggest, unknown_barrier
from upriver.common.grouping import among
from upriver.common.notes import Notes
from upriver.layers import species_column, standard_type
from upriver.network import PASS_COLUMNS, Catchment, known_turbines
from upriver.planning.measure_passage import passage_columns
from upriver.planning.measure_settings import PLANT_WORKS, REMOVAL, MeasureChoice
from upriver.planning.measure_table import listed_measures
from upriver.planning.settings import PlanSettings
from upriver.population import Stock

COST_COLUMNS = ["cost", "cost_min", "cost_max"]
_OF_REMOVAL = [*COST_COLUMNS, "energy_mwh"]
_PASSES = list(PASS_COLUMNS)


@dataclass(frozen=True)
class Catalogue:
    """The measures of a catchment, and the look-up of those that a study names."""

    catchment: Catchment
    table: pd.DataFrame
    """One row a measure. `barrier` and `reach` are row numbers (one of them -1), and `site`
    numbers both kinds of place. `asked` is false for work on a natural barrier that the study
    does not ask for, which only a scenario or `force_in` can take."""

    @classmethod
    def of(
        cls, catchment: Catchment, stocks: Sequence[Stock], plan: PlanSettings, notes: Notes
    ) -> "Catalogue":
        listed = listed_measures(plan, notes)
        _refuse_repeats(listed)
        listed = _without_unplaced(listed, catchment, notes)
        _refuse_unknown_turbines(listed, catchment)
        works = _barrier_measures(listed, catchment, _kinds(stocks), plan.include_natural, notes)
        restorations = _reach_measures(listed[listed["reach"].notna()], catchment, stocks)
        table = pd.concat([works, restorations], ignore_index=True) if len(restorations) else works
        added = [column for column in restorations if column.startswith("added_")]
        table = table.reindex(columns=[*works.columns, *added]).fillna(dict.fromkeys(added, 0.0))
        if table["energy_mwh"].isna().all():
            del table["energy_mwh"]
        on_reach = table["reach"] >= 0
        table["site"] = np.where(
            on_reach, len(catchment.barriers) + table["reach"], table["barrier"]
        )
        place = table["barrier_id"].where(~on_reach, "reach " + table["reach_id"])
        table.insert(0, "id", place + ": " + table["measure"])
        return cls(catchment, table.sort_values("site", kind="stable", ignore_index=True))

    def find(self, choice: MeasureChoice, origin: str, *, every: bool = False) -> Ints:
        """The row of a named measure; with `every`, a place alone means all of its measures."""
        if choice.barrier is not None:
            place = f"barrier '{choice.barrier}'"
            site = _barrier_rows(self.catchment, [choice.barrier], [origin])[0]
        else:
            place = f"reach '{choice.reach}'"
            site = reach_rows(self.catchment, [choice.reach], [origin])[0]
            site += len(self.catchment.barriers)
        rows = np.arange(*np.searchsorted(self._sites, [site, site + 1]))
        names = self.table["measure"].iloc[rows]
        if names.empty:
            raise SettingsError(
                f"{origin}: {place} has no measure. Add one under [[plan.measures]]."
            )
        if choice.measure is None and (every or len(rows) == 1):
            return rows
        wanted = (choice.measure or REMOVAL).strip()
        found = rows[(names.str.lower() == wanted.lower()).to_numpy(dtype=bool)]
        if len(found) == 0:
            lacks = f"no measure '{wanted}'" if choice.measure else "several measures: name one"
            raise SettingsError(f"{origin}: {place} has {lacks}. {suggest(wanted, names)}")
        return found

    def choose(self, choices: Sequence[MeasureChoice], origin: str) -> Ints:
        """The rows of measures that are to be carried out together."""
        rows = np.unique([self.find(choice, origin)[0] for choice in choices]).astype(np.int64)
        rivals = self.table.iloc[rows][pd.Series(self._sites[rows]).duplicated(keep=False).values]
        if len(rivals):
            raise SettingsError(
                f"{origin}: {listing(rivals['id'])} exclude each other. Keep one measure a place, "
                "or define one that does both."
            )
        return rows

    @cached_property
    def _sites(self) -> Ints:
        return self.table["site"].to_numpy()


def _refuse_repeats(listed: pd.DataFrame) -> None:
    keys = listed[["barrier", "type", "reach"]].assign(measure=listed["measure"].str.lower())
    repeated = listed[keys.duplicated()]
    if len(repeated):
        first = repeated.iloc[0]
        raise SettingsError(
            f"{first['origin']}: '{first['measure']}' is listed twice for the same place. Remove "
            "one, or give them different names."
        )


def _refuse_unknown_turbines(listed: pd.DataFrame, catchment: Catchment) -> None:
    known = known_turbines(catchment.passage_settings)
    for _, entry in listed[~listed["turbine"].fillna("").isin(["", *known])].iterrows():
        raise SettingsError(
            f"{entry['origin']}: the turbine '{entry['turbine']}' is not known. Write one of "
            f"{listing(known, most=12)}, or give its survival under [passage.turbines]."
        )


def _kinds(stocks: Sequence[Stock]) -> dict[str, str]:
    """Each species' life history, by its name. With no stocks, the measures are for a salmonid."""
    return {stock.species.name: stock.species.life_history for stock in stocks} or {"": "salmonid"}


def _without_unplaced(listed: pd.DataFrame, catchment: Catchment, notes: Notes) -> pd.DataFrame:
    named = listed["barrier"].dropna()
    absent = named[~among(named, catchment.barriers["id"])]
    absent = absent[among(absent, catchment.repairs["feature_id"])]
    if len(absent):
        notes.warn(
            "Measures",
            "Measures are left out for barriers that are not on the network, or were merged "
            f"with another (see repairs.csv): {listing(absent.unique())}.",
        )
    return listed.drop(absent.index)


def _barrier_rows(catchment: Catchment, ids: Sequence[str], origins: Sequence[str]) -> Ints:
    known = catchment.barriers["id"]
    rows = pd.Index(known).get_indexer(pd.Index(ids, dtype=object))
    for k in np.flatnonzero(rows < 0)[:1]:
        cure = suggest(ids[k], known) if len(known) else "The study has no barriers."
        if (catchment.repairs["feature_id"] == ids[k]).any():
            cure = "It was left off the network or merged with another: `upriver check` says why."
        message = f"{origins[k]}: no barrier has the id '{ids[k]}'. {cure}"
        raise unknown_barrier(message, ids[k], known)
    return rows


def reach_rows(catchment: Catchment, ids: Sequence[str | None], origins: Sequence[str]) -> Ints:
    reaches = catchment.reaches
    rows = pd.Index(reaches["id"]).get_indexer(pd.Index(ids, dtype=object))
    for k in np.flatnonzero(rows < 0).tolist():
        pieces = np.flatnonzero(reaches["source_id"] == ids[k])
        if len(pieces) != 1:
            cause = "that line was cut into several reaches" if len(pieces) else "no reach has it"
            some = reaches["id"].iloc[pieces] if len(pieces) else reaches["id"].head(3)
            raise SettingsError(
                f"{origins[k]}: the reach id '{ids[k]}' cannot be used, as {cause}. Use an id "
                f"from reaches.csv, such as {listing(some)}."
            )
        rows[k] = pieces[0]
    return rows


def _barrier_measures(
    listed: pd.DataFrame,
    catchment: Catchment,
    species: Mapping[str, str],
    include_natural: bool,
    notes: Notes,
) -> pd.DataFrame:
    """Each value comes from the barrier's own entry, the barrier layer or its type, in turn."""
    barriers = catchment.barriers
    allowed: Bools = ~barriers["natural"].to_numpy(dtype=bool) | include_natural
    own = listed[listed["barrier"].notna()]
    rows = _barrier_rows(catchment, own["barrier"].tolist(), own["origin"].tolist())
    layer = pd.DataFrame(barriers.reindex(columns=_OF_REMOVAL), dtype=float)
    sources = [
        own.assign(barrier=rows, asked=True),
        layer.assign(barrier=np.arange(len(layer)), measure=REMOVAL, asked=allowed),
        _by_type(listed[listed["type"].notna()], barriers, allowed, notes),
    ]
    inputs = [*PLANT_WORKS, *filter(species_column, listed)]
    columns = ["barrier", "measure", *_OF_REMOVAL, *_PASSES, "asked", *inputs]
    table = pd.concat(
        [source.reindex(columns=columns) for source in sources if len(source)]
        or [sources[1].reindex(columns=columns)]
    )
    table["measure"] = table["measure"].astype("string")
    keys = [table["barrier"].to_numpy(), table["measure"].str.lower().to_numpy()]
    table = table.groupby(keys, sort=False).first().reset_index(drop=True)
    rows = table["barrier"].to_numpy(dtype=np.int64)
    table = table.drop(columns=inputs).assign(**passage_columns(table, catchment, species, notes))
    table.insert(0, "barrier_id", pd.array(barriers["id"].to_numpy()[rows], dtype="string"))
    table.insert(1, "reach_id", pd.array([None] * len(rows), dtype="string"))
    return table.assign(barrier=rows, reach=-1, asked=table["asked"].astype(bool))


def type_key(text: str) -> str:
    """A barrier type as it is compared.

    >>> type_key("Waterfall"), type_key(" Eel trap")
    ('fall', 'eel trap')
    """
    return (standard_type(text) or text).strip().lower()


def _by_type(
    listed: pd.DataFrame, barriers: pd.DataFrame, allowed: Bools, notes: Notes
) -> pd.DataFrame:
    if listed.empty:
        return listed
    kinds = barriers["type"].astype("string").str.lower().to_numpy(dtype=object, na_value="")
    wanted = listed.drop(columns="barrier")
    wanted["type"] = listed["type"].map(type_key)
    if idle := sorted(set(wanted["type"]) - set(kinds[allowed])):
        notes.warn(
            "Measures",
            f"The measures for the type {listing(idle)} apply to no barrier. The barriers that may "
            f"be worked on have the types: {listing(sorted(set(kinds[allowed])), most=12)}.",
        )
    places = pd.DataFrame({"type": kinds, "barrier": np.arange(len(kinds)), "asked": allowed})
    return wanted.merge(places, on="type")


def _reach_measures(
    listed: pd.DataFrame, catchment: Catchment, stocks: Sequence[Stock]
) -> pd.DataFrame:
    rows = np.empty(0, dtype=np.int64)
    if len(listed):
        rows = reach_rows(catchment, listed["reach"].tolist(), listed["origin"].tolist())
    table = listed[["measure", *_OF_REMOVAL]].astype({"measure": "string"})
    table = table.assign(barrier=-1, reach=rows, asked=True)
    table["reach_id"] = pd.array(catchment.reaches["id"].iloc[rows], dtype="string")
    table["added_habitat_m2"] = area = listed["added_habitat_m2"].fillna(0.0)
    by_species = {
        f"added_capacity_{stock.species.name}": listed["added_capacity"].fillna(
            area * float(stock.species.fry_per_100m2) / 100
        )
        for stock in stocks
    }
    table["added_capacity"] = sum(by_species.values())
    return table.assign(**by_species) if len(stocks) > 1 else table
