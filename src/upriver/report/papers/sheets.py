"""What each measure's sheet says."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pyproj import Transformer

from upriver.analyses.measure_details import DetailedPlan, Surroundings
from upriver.common.arrays import Floats
from upriver.common.words import counted, percentage, rounded
from upriver.network import PASS_COLUMNS
from upriver.report.findings import Findings
from upriver.report.papers.maps import PlanMaps
from upriver.report.plans import measure_rows, packages
from upriver.report.wording import (
    cost_text,
    is_removal,
    money,
    place_label,
    shortened,
    signed,
    species_label,
)

_MOST_BELOW = 6
_MOST_COLUMNS = 24
_WAYS = ("Spawners up", "Smolts down", "Kelts down")
_SHOWN_ABOVE = re.compile(
    r"id|name|type|river|x|y|cost(_m..)?|pass_(up|smolt|kelt).*", re.IGNORECASE
)
_ORIGINS = {"table": "your table", "correction": "your correction"}

Row = Mapping[str, Any]


def sheets_content(findings: Findings, plan: DetailedPlan, maps: PlanMaps) -> dict[str, Any]:
    sheets = _Sheets(findings, plan, maps)
    pages = [sheets.page(number) for number in range(len(plan.surroundings))]
    return {"kind": "barrier sheets", "sheets": pages}


class _Sheets:
    def __init__(self, findings: Findings, plan: DetailedPlan, maps: PlanMaps) -> None:
        self.plan, self.maps, self.rows = plan, maps, measure_rows(findings, plan)
        self.catchment, self.stocks = plan.modelled.catchment, plan.modelled.state.stocks
        self.currency, self.unit = findings.summary.get("currency"), plan.modelled.state.unit
        self.words = plan.modelled.state.words
        self.in_plan = {row["barrier"]: row for row in self.rows} if plan.together else {}
        self.after = "Afterwards" if plan.together else "Once removed"

    def page(self, number: int) -> dict[str, Any]:
        row, around = self.rows[number], self.plan.surroundings[number]
        local, window = self.maps.local(number, 362, 235)
        parts = [self._passabilities(row, around), self._water(row, around), self._below(around)]
        return {
            "kicker": self._kicker(row),
            "title": shortened(place_label(row), 80),
            "lead": self._lead(row),
            "figures": self._figures(row, around),
            "map": local,
            "locator": self.maps.locator(window, 126, 92),
            "place": self._place(row),
            "parts": [part for part in [*parts, self._own_columns(row)] if part],
        }

    def _kicker(self, row: Row) -> str:
        if not self.plan.together:
            return f"Ranked {row['mark']} of the single removals"
        scenario = self.plan.scenario
        whole = f"the scenario '{shortened(scenario, 60)}'" if scenario else "the plan"
        return f"Measure {row['mark']} of {whole}"

    def _lead(self, row: Row) -> str:
        work = "Remove it." if is_removal(row) else f"Measure: {shortened(row['measure'], 80)}."
        sentences = [work if self.plan.together else ""]
        alone = f"{signed(row['gain_alone'])} {self.unit}"
        if "gain_share" in row:
            sentences.append(f"With nothing else done, it would bring {alone}.")
            for marks in packages([one for one in self.rows if one["step"] == row["step"]]):
                sentences.append(f"It belongs to the package {marks}, which pay off together.")
        else:
            done = "If nothing else is done" if self.plan.together else "If it alone is removed"
            sentences.append(f"{done}, the change is {alone}.")
        if (chance := row.get("chance_in_plan")) is not None:
            sentences.append(f"It is in the best plan in {percentage(chance)} of the draws.")
        if row["cost_min"] < row["cost_max"]:
            low, high = (money(row[end], self.currency) for end in ("cost_min", "cost_max"))
            sentences.append(f"The cost may be from {low} to {high}.")
        if (row.get("energy_mwh") or 0) > 0:
            sentences.append(f"It costs {rounded(row['energy_mwh'])} MWh of hydropower a year.")
        return " ".join(filter(None, sentences))

    def _figures(self, row: Row, around: Surroundings) -> list[list[str]]:
        meaning = "as its share of the plan" if "gain_share" in row else "on its own"
        figures = [[cost_text(row, self.currency), "cost"]] if pd.notna(row["cost"]) else []
        figures.append(
            [signed(row.get("gain_share", row["gain_alone"])), f"{self.unit}, {meaning}"]
        )
        if around.water:
            figures.append([f"{rounded(around.water.length_km)} km", "of river above it"])
        return figures

    @cached_property
    def _to_degrees(self) -> Transformer | None:
        crs = getattr(self.catchment.reaches, "crs", None)
        if crs is None or not (crs.is_projected or crs.is_geographic):
            return None
        return Transformer.from_crs(crs, "EPSG:4326", always_xy=True)

    @cached_property
    def _crs_name(self) -> str:
        crs = self.catchment.reaches.crs
        return shortened(crs.name, 44) if crs else "The layer's coordinates"

    def _place(self, row: Row) -> list[list[str]]:
        reach = shortened(self.catchment.reaches["id"].iloc[row["on_reach"]], 24)
        place = [["River", f"{shortened(row['river'], 44) or 'Not named'} (reach {reach})"]]
        if row["barrier"] >= 0:
            if row["barrier_id"] not in place_label(row):
                place.append(["Id", shortened(row["barrier_id"], 40)])
            place.append(
                ["Type", shortened(self.catchment.barriers["type"].iloc[row["barrier"]], 30)]
            )
        if pd.isna(row.get("x")):
            return place
        x, y, crs = row["x"], row["y"], self.catchment.reaches.crs
        if not (crs and crs.is_geographic):
            place.append([self._crs_name, f"x {x:.0f}, y {y:.0f}"])
        if self._to_degrees:
            east, north = self._to_degrees.transform(x, y)
            if np.isfinite([east, north]).all():
                place.append(["Latitude, longitude (WGS 84)", f"{north:.5f}, {east:.5f}"])
        return place

    def _passabilities(self, row: Row, around: Surroundings) -> dict[str, Any] | None:
        if around.before is None or around.after is None:
            return None
        lines = []
        for number, stock in enumerate(self.stocks):
            species = stock.species
            own = self._as_met[number][row["barrier"]]
            for way, column in enumerate(PASS_COLUMNS[: 2 if species.is_eel else 3]):
                fish = species.words.retell(_WAYS[way])
                before, after = around.before[number, way], around.after[number, way]
                low, high = own[f"{column}_min"], own[f"{column}_max"]
                spread = f" ({percentage(low)[:-2]} to {percentage(high)})" if low < high else ""
                source = "removal" if is_removal(row) else "the measure as given"
                lines.append(
                    [
                        f"{species_label(species.name)}: {fish.lower()}"
                        if len(self.stocks) > 1
                        else fish,
                        percentage(before) + spread,
                        self._origin(own, column),
                        percentage(after),
                        "unchanged" if before == after else source,
                    ]
                )
        headings = {"": "text", "Today": "text", "Origin": "wide", self.after: "number"}
        return {"title": "The share of fish that pass it", "rows": lines} | _columns(
            headings | {"By": "text"}
        )

    @cached_property
    def _as_met(self) -> list[dict[Any, Any]]:
        """For each stock, the passabilities of the barriers that have a sheet, by their rows."""
        rows = [row["barrier"] for row in self.rows[: len(self.plan.surroundings)]]
        rows = [row for row in rows if row >= 0]
        tables = map(self.plan.modelled.barriers_for, range(len(self.stocks)))
        records = (table.iloc[rows].filter(like="pass_").to_dict("records") for table in tables)
        return [dict(zip(rows, own, strict=True)) for own in records]

    def _origin(self, barrier: Row, column: str) -> str:
        origin = barrier.get(f"{column}_from")
        origin = origin if isinstance(origin, str) else "as given"
        origin = shortened(_ORIGINS.get(origin, origin).removesuffix(": 1"), 90)
        varies = barrier[f"{column}_min"] < barrier[f"{column}_max"]
        return f"{origin}; fitted to counts" if self.plan.modelled.posterior and varies else origin

    def _water(self, row: Row, around: Surroundings) -> dict[str, Any]:
        facts = []
        if water := around.water:
            today, after = (f"{rounded(km)} km" for km in water.reachable_km)
            facts = [
                ["Up to the next barriers", f"{rounded(water.next_barriers_km)} km"],
                ["Within reach today", today],
                ["Rearing habitat above it", f"{rounded(water.habitat_m2)} m²"],
                [f"Within reach {self.after.lower()}", after],
            ]
        if (added := row.get("added_habitat_m2", 0)) > 0:
            guessed = " (estimated)" if row.get("drowned_estimated") is True else ""
            name = "Regained from its pond" if row["barrier"] >= 0 else "Habitat added"
            facts.append([name, f"{rounded(added)} m²{guessed}"])
        if row["barrier"] < 0:
            room = ["Room added", f"{rounded(row['added_capacity'])} fry"]
            return {"title": "The habitat", "facts": facts or [room]}
        text = "No fish from the sea takes its way up past this barrier."
        if water:
            text = "'Within reach' counts each km above it by the chance that a fish gets there"
            text += ", once all the measures are done." if self.plan.together else "."
        return {"title": "The water that it opens", "facts": facts, "text": text}

    def _below(self, around: Surroundings) -> dict[str, Any]:
        title, count = "The barriers below, on which it depends", len(around.below)
        if count == 0:
            return {"title": title, "text": "There are none."}
        ids, names, lines = self.catchment.barriers["id"], self.catchment.barriers["name"], []
        both_ways = (around.below_before + around.below_after)[:, :2].prod(axis=1)
        hardest = np.argsort(both_ways.min(axis=0), kind="stable")
        for place in np.sort(hardest[:_MOST_BELOW]):
            barrier = around.below[place]
            name = place_label({"barrier_id": ids.array[barrier], "name": names.array[barrier]})
            before, after = around.below_before[..., place], around.below_after[..., place]
            planned = self.in_plan.get(barrier)
            fate = f"{planned['mark']}: {shortened(planned['measure'], 20)}" if planned else "stays"
            lines.append([shortened(name, 60), *map(_shares, before.T[:2], after.T[:2]), fate])
        headings = {"From here to the sea": "wide"}
        headings |= {self.words.retell(way): "number" for way in _WAYS[:2]} | {"": "text"}
        notes = []
        if count > _MOST_BELOW:
            notes.append(f"These are the least passable of {counted(count, 'barrier')}.")
        if any(" / " in cell for line in lines for cell in line[1:3]):
            species = " / ".join(species_label(stock.species.name) for stock in self.stocks)
            notes.append(f"Shares are for {species}.")
        remarks = [" ".join(notes)] if notes else []
        return {"title": title, "rows": lines, "notes": remarks} | _columns(headings)

    def _own_columns(self, row: Row) -> dict[str, Any] | None:
        table, at = self.catchment.barrier_attributes, row["barrier"]
        if at < 0:
            table, at = self.catchment.reach_attributes, row["on_reach"]
        if table.empty:
            return None
        read = self.catchment.barrier_headings_read
        cells = [(name, values.array[at]) for name, values in table.items()]
        facts = [
            [shortened(str(name), 24), shortened(_as_given(value), 160)]
            for name, value in sorted(cells, key=lambda cell: cell[0] in read)
            if pd.isna(value) is not True and str(value).strip()
            if not (name in read and _SHOWN_ABOVE.fullmatch(str(name)))
        ]
        part: dict[str, Any] = {"title": "From your own table", "facts": facts[:_MOST_COLUMNS]}
        if len(facts) > _MOST_COLUMNS:
            part["text"] = "The workbook and results.gpkg have the other columns."
        return part if facts else None


def _columns(kinds: Mapping[str, str]) -> dict[str, Any]:
    return {"columns": [{"heading": heading, "kind": kind} for heading, kind in kinds.items()]}


def _shares(before: Floats, after: Floats) -> str:
    """One passability for each species, as it is and as it will be."""
    now, then = (
        " / ".join(map(percentage, shares if np.ptp(shares) else shares[:1]))
        for shares in (before, after)
    )
    return now if now == then else f"{now} → {then}"


def _as_given(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value).removesuffix(" 00:00:00") if isinstance(value, pd.Timestamp) else str(value)
