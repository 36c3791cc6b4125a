"""What a list says of each structure: its size, fishway, turbines and flows."""

from typing import Any

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools
from upriver.layers.barriers.kinds import Kinds
from upriver.layers.barriers.table import BarrierTable
from upriver.layers.barriers.words import label, mapped
from upriver.layers.formats import NO, TEXT, YES
from upriver.layers.headings import Vocabulary

STRUCTURE_NUMBERS = {
    "height_m": (),
    "drop_m": ("drop_cm", "drop_ft"),
    "drainage_km2": (),
    "drowned_m2": ("drowned_ha",),
    "energy_mwh": ("energy_gwh", "energy_kwh"),
    "flow_m3s": ("mean_flow_m3s", "flow_cfs"),
    "migration_flow_m3s": (),
    "turbine_flow_m3s": (),
    "min_flow_m3s": (),
    "bypass_flow_m3s": (),
    "guidance": (),
}
"""Our names, with other headings that are read as them. A heading's last word may be a unit."""
STRUCTURE_WORDS = {"turbine": ("turbine_type", "turbintyp"), "screen": (), "eel_pass": ()}
STRUCTURE_COLUMNS = (*STRUCTURE_NUMBERS, "fishway", *STRUCTURE_WORDS)

UNKNOWN_TURBINE = "unknown"
_TURBINES = Vocabulary(
    kaplan="kaplan semikaplan propeller propellor bulb hélice rohrturbine",
    francis="francis",
    screw="screw archimed* archimèd* skruv skrue schnecke wasserkraftschnecke",
    very_low_head="vlh very_low_head",
    cross_flow="cross_flow ossberger banki durchström*",
    pelton="pelton turgo",
)
_FOR_EELS = Vocabulary(eel="eel elver ål ålledare ålyngel* ålpassage åleleder anguille aalleiter")
_OUT_OF_USE = r"(?i)\b(?:no|not|none|without|broken|planned|removed|ej|ingen|sans|kein\w*)\b"


def standard_turbine(text: str) -> str | None:
    """The kind of turbine that a cell names, or else its own words. None if it says there is none.

    >>> [standard_turbine(t) for t in ("2 x Kaplan", "Archimedes screw", "yes", "no", "Unit 3")]
    ['kaplan', 'screw', 'unknown', None, 'unit 3']
    """
    word, kinds = label(text), set(_TURBINES.meanings(text, heading=False)) - {""}
    if len(kinds) == 1:
        return kinds.pop()
    if word in (*NO, "none"):
        return None
    return UNKNOWN_TURBINE if word in YES or word.isdecimal() else word


def structure_words(source: BarrierTable, kinds: Kinds) -> dict[str, Any]:
    """Those of fishway, eel_pass, turbine and screen that the list speaks of."""
    columns: dict[str, Any] = {}
    by_codes = (source.stated("grade") == "fishway").any()
    if source.has("fishway") or by_codes:
        columns["fishway"] = _yes_where(kinds.fishway | (kinds.grade == "fishway").to_numpy())
    eel_pass = _flag(source, "eel_pass", "eel_pass") | _names_eel_pass(source)
    if eel_pass.any():
        columns["eel_pass"] = _yes_where(eel_pass)
    if source.has("turbine"):
        text = source.text("turbine")
        columns["turbine"] = mapped(text, {t: standard_turbine(t) for t in text.dropna().unique()})
    if source.has("screen") or "guided" in source.coded:
        columns["screen"] = _yes_where(_flag(source, "screen", "guided"))
    return columns


def _yes_where(rows: Bools) -> pd.Series:
    return pd.Series("yes", index=range(len(rows)), dtype=TEXT).where(rows)


def _flag(source: BarrierTable, ours: str, coded: str) -> Bools:
    """A correction comes first, then the file's cell, then the schema's codes."""
    text = source.corrected(ours)
    if ours in source.columns:
        text = text.fillna(source.table.text(source.columns[ours]))
    words = text.str.lower()
    if len(unclear := text[words.notna() & ~words.isin([*YES, *NO, "none", "unknown"])]):
        source.notes.warn(
            "Columns",
            f"{source.label}: {ours} should be yes or no, so '{unclear.iloc[0]}' and its like are "
            f"taken as no, for {len(unclear):,} of the barriers.",
        )
    return np.where(text.notna(), words.isin(YES), np.asarray(source.coded.get(coded, False), bool))


def _names_eel_pass(source: BarrierTable) -> Bools:
    rows = np.zeros(len(source.ids), dtype=bool)
    for heading in source.found.of("fishway"):
        text = source.table.text(heading)
        named = [t for t in text.dropna().unique() if "eel" in _FOR_EELS.meanings(t, heading=False)]
        if named:
            rows |= (text.isin(named) & ~text.str.contains(_OUT_OF_USE)).to_numpy(dtype=bool)
    return rows & source.corrected("eel_pass").isna().to_numpy()
