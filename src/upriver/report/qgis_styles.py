"""Styles in results.gpkg, in the table `layer_styles` that QGIS reads when it opens a layer."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from upriver.common.palette import EASY_PASSAGE, GREEN, GREY, INK, PASSAGE, REPAIRS
from upriver.habitat import numbers
from upriver.report.findings import Findings
from upriver.report.geopackage import write_layer
from upriver.report.plans import gain_columns
from upriver.report.templates import fill
from upriver.report.themes import NOTHING, Theme, quoted
from upriver.report.wording import PLAN_BAND, PLAN_COLOUR

_WHITE = "#ffffff"
_PLAN_LABEL = """"mark" || '  ' || coalesce(nullif("name", ''), "barrier_id", "reach_id")"""
_RANK_LABEL = """if("rank" <= 10 AND "gain" > 0, 'Rank ' || "rank", NULL)"""


@dataclass(frozen=True)
class _Rule:
    label: str
    condition: str
    colour: str
    outline: str = _WHITE
    dashed: bool = False
    band: bool = False
    """Whether it is a broad line that lies under the others."""


def write_styles(findings: Findings, themes: list[Theme], layers: list[str], path: Path) -> None:
    """Give each of `layers` a style. The reaches get one a theme, with the first as default."""
    width, size, band = _line_width(findings), _marker_size(findings), _plan_band(findings)
    ranks = _RANK_LABEL if "rank" in findings.barriers and "plan" not in layers else ""
    planned = [_Rule("Measure of the plan", "", "#00000000", PLAN_COLOUR)]
    styles = [
        ("reaches", theme.title, _qml("line", band + _reach_rules(theme), width))
        for theme in themes
        if theme.expression
    ]
    styles += [
        ("barriers", "Passability", _qml("marker", _barrier_rules(), size, ranks)),
        ("plan", "The plan", _qml("marker", planned, "5.5", _PLAN_LABEL)),
        ("repairs", "Repairs", _qml("marker", _repair_rules(), "1.8")),
        ("sites", "Survey sites", _qml("marker", [_Rule("Survey site", "", GREEN, INK)], "2.4")),
    ]
    table = pd.DataFrame(
        [style for style in styles if style[0] in layers],
        columns=["f_table_name", "styleName", "styleQML"],
    )
    if len(table):
        table = table.assign(
            f_table_catalog="",
            f_table_schema="",
            f_geometry_column="geom",
            styleSLD="",
            useAsDefault=~table["f_table_name"].duplicated(),
            description=table["styleName"],
            owner="",
            ui="",
            update_time=pd.Timestamp.now("UTC").floor("s"),
        )
        write_layer(table, path, "layer_styles")


def _qml(kind: str, rules: list[_Rule], size: str, label: str = "") -> str:
    return fill("style.qml", kind=kind, rules=rules, size=size, label=label, ink=PLAN_COLOUR)


def _plan_band(findings: Findings) -> list[_Rule]:
    gain = " + ".join(map(quoted, gain_columns(findings)))
    rule = _Rule("More fish with the plan", f"{gain} > {NOTHING:.9f}", PLAN_BAND, band=True)
    return [rule] if gain else []


def _reach_rules(theme: Theme) -> list[_Rule]:
    value = f"({theme.expression})"
    nothing = f"abs({value}) < {NOTHING:.9f}"
    reachable = ' AND "route_up" > 0' if theme.shows_reach else ""
    conditions = [
        f'({value} IS NULL OR {nothing}) AND "route_up" = 0' if theme.shows_reach else None,
        f"{value} IS NULL{reachable}",
        f"{nothing}{reachable}",
    ]
    for low, high in zip([None, *theme.breaks], [*theme.breaks, None], strict=True):
        limits = [f"NOT {nothing}"]
        limits += [f"{value} >= {low}"] if low is not None else []
        limits += [f"{value} < {high}"] if high is not None else []
        conditions.append(" AND ".join(limits))
    used = set(np.unique(theme.classify(theme.values, np.ones(len(theme.values), dtype=bool))))
    rules = [
        _Rule(swatch.label, condition, swatch.colour, dashed=swatch.dashed)
        for place, (swatch, condition) in enumerate(zip(theme.swatches, conditions, strict=True))
        if condition and (swatch.always or swatch.dashed or place in used)
    ]
    return rules[::-1]


def _barrier_rules() -> list[_Rule]:
    conditions = [
        '"pass_up" = 0',
        f'"pass_up" > 0 AND "pass_up" < {EASY_PASSAGE}',
        f'"pass_up" >= {EASY_PASSAGE}',
    ]
    rules = []
    for (label, colour), condition in zip(PASSAGE.items(), conditions, strict=True):
        rules.append(_Rule(label, f'{condition} AND NOT "assumed"', colour))
        rules.append(_Rule(f"{label} (assumed)", f'{condition} AND "assumed"', _WHITE, colour))
    return rules


def _repair_rules() -> list[_Rule]:
    rules = [
        _Rule(action.capitalize(), f"\"action\" = '{action}'", colour)
        for action, colour in REPAIRS.items()
    ]
    return [*rules, _Rule("Other", "ELSE", GREY)]


def _line_width(findings: Findings) -> str:
    if "width_m" not in findings.reaches:
        return "0.4"
    return 'min(0.25 + 0.15 * sqrt(coalesce("width_m", 4)), 1.6)'


def _marker_size(findings: Findings) -> str:
    largest = np.nan_to_num(numbers(findings.barriers, "gain")).max(initial=0.0)
    if largest <= 0:
        return "3"
    return f'2.4 + 3.6 * sqrt(max(coalesce("gain", 0), 0) / {largest:.6g})'
