"""Where on the map each answer to a question lies, as far as its setting names lines or ends."""

import re
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from upriver.app.edits import Context
from upriver.common.dotted_keys import parse_setting, split_key


def shapes_of(question: dict[str, Any], context: Context) -> dict[str, Any]:
    """In Web Mercator: the question's `place`, and the paths of `assumed` and `alternative`.

    A path of one point is an end of a line.
    """
    if not isinstance(context.findings.reaches, gpd.GeoDataFrame):
        return {"place": None, "assumed": [], "alternative": []}
    place = [question["x"], question["y"]]
    assumed, other = (_paths(question[key], context) for key in ("answer", "other_answer"))
    keys = split_key(parse_setting(question["other_answer"])[0])
    if "pin" in keys and not assumed:  # The guess is where the barrier stands now.
        barriers = context.findings.barriers
        reaches = barriers.loc[barriers["id"] == keys[-1], "reach_id"].str.split("; ").explode()
        assumed = [path for one in reaches for path in _line(context.line_of(one), context)]
    return {
        "place": None if None in place else context.on_map(np.array(place))[0],
        "assumed": [context.on_map(path) for path in assumed],
        "alternative": [context.on_map(path) for path in other],
    }


def _paths(option: str, context: Context) -> list[np.ndarray]:
    key, value = parse_setting(option)
    keys = split_key(key)
    if "pin" in keys:
        lines = value if isinstance(value, list) else [value]
        return [path for line in lines for path in _line(str(line), context)]
    if keys[0] not in ("network", "lakes") or len(keys) < 3:
        return []
    line = re.sub(r"-(start|end)\d*$", "", keys[2])
    end = context.ends(line).get(keys[2])
    if end is None or keys[1] == "links":
        return _line(line, context) if value is not False else []
    target = context.drawn(str(value)) if keys[:2] == ["network", "joins"] else ()
    if not len(target):
        return [end]
    bridge = shapely.shortest_line(shapely.Point(end), shapely.multilinestrings(target))
    return [shapely.get_coordinates(bridge)]


def _line(line: str, context: Context) -> list[np.ndarray]:
    return [shapely.get_coordinates(part) for part in context.drawn(line)]
