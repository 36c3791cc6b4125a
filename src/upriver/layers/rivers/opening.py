"""Opens a river layer under the right schema, with ids that tell its lines apart."""

from dataclasses import replace

import pandas as pd

from upriver.common.errors import SettingsError
from upriver.layers.ids import check_known
from upriver.layers.purpose import Purpose
from upriver.layers.rivers.ids import replace_filler_ids
from upriver.layers.rivers.schemas import FORMAT_1_SCHEMAS
from upriver.layers.rivers.settings import RiverSettings
from upriver.layers.source import Source, open_source


def open_lines(settings: RiverSettings, data: pd.DataFrame | None, purpose: Purpose) -> Source:
    if not settings.agency_ids:
        purpose = replace(purpose, schemas=FORMAT_1_SCHEMAS)
    source = _with_ids(settings, data, purpose)
    if _is_mistaken(source):
        others = [schema for schema in purpose.schemas if schema.name != source.schema.name]
        source = _with_ids(settings, data, replace(purpose, schemas=others))
    return source


def _with_ids(settings: RiverSettings, data: pd.DataFrame | None, purpose: Purpose) -> Source:
    """`exclude` may name the ids that replace fillers, though the file does not have them."""
    try:
        source = open_source(settings, data, purpose)
    except SettingsError:
        if not settings.exclude:
            raise
        source = open_source(settings.model_copy(update={"exclude": []}), data, purpose)
        if not replace_filler_ids(source, purpose.columns["id"]):
            raise
        check_known(settings.exclude, source.ids, source.label, "exclude")
        source.omit(source.ids.isin(settings.exclude).to_numpy(), "excluded in the study file")
    else:
        replace_filler_ids(source, purpose.columns["id"])
    return source


def _is_mistaken(source: Source) -> bool:
    """What a signature cannot see, as it is blind to letter case and punctuation."""
    table = source.table
    if source.schema.name == "EU-Hydro":  # Any ArcGIS layer has OBJECTID.
        has_own_id = any(heading.lower() == "object_id" for heading in table.frame)
        return not has_own_id and not table.find("DFDD", "nameText", "WCOURSE_ID")
    if source.schema.name == "OpenStreetMap" and (column := table.find("waterway")):
        # Tags are in lower case. A column of rivers' names may well hold one called Canal.
        lost = 0 if source.omitted is None else len(source.omitted)
        return 0 < len(table) < lost and not table.text(column).str.islower().any()
    return False
