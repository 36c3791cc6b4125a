"""Natural barriers below river that is too steep for fish."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from upriver.common.arrays import Floats, Ints
from upriver.common.errors import SettingsError
from upriver.common.grouping import least, marked, ranges
from upriver.layers import NO_TURBINES, Raster
from upriver.network.barriers.barrier_list import BarrierList, distinct
from upriver.network.flow import Links, end_heights, plausible
from upriver.network.ledger import ADDED, Ledger
from upriver.network.lines import Lines, Near, batches
from upriver.network.passage import PASS_COLUMNS
from upriver.network.settings import NetworkSettings

_SAMPLES_A_WINDOW = 4


def steep_places(
    lines: Lines, links: Links, dem: Raster | None, settings: NetworkSettings, ledger: Ledger
) -> Near:
    """The foot of the first steep stretch on each way up from the sea."""
    limit, window_m = settings.gradient_limit, settings.gradient_length_m
    if limit is None:
        return Near.concat([])
    step_m = window_m / _SAMPLES_A_WINDOW
    step, line = ranges(0, np.ceil(lines.length_m / step_m).astype(np.int64))
    offset_m = lines.length_m[line] - step * step_m
    top, top_m = _walk_up(lines, links, line, offset_m - window_m)
    rise_m, source = _heights(lines, links, dem, top, top_m)
    rise_m -= _heights(lines, links, dem, line, offset_m)[0]
    steep = np.flatnonzero((rise_m > limit * window_m) & ~links.cut_off[line])
    steep = steep[least(line[steep], step[steep])]  # the lowest on each line
    steep_lines_to_sea = links.tree.sum_below(marked(line[steep], len(lines)))
    steep = steep[steep_lines_to_sea[line[steep]] == 1]
    ledger.notes.rests_on(
        "Gradient that stops fish",
        f"{100 * limit:.1f} % over {window_m:g} m, from {source}",
        "network.gradient_limit",
    )
    blind = ~marked(line[np.isfinite(rise_m)], len(lines))
    ledger.tell(
        f"No gradient barrier was looked for on lines with no heights from {source} ({{count}}, "
        f"{lines.length_m[blind].sum() / 1000:,.1f} km): {{ids}}.",
        lines.ids(blind),
        warning=True,
    )
    return Near(np.arange(len(steep)), line[steep], np.zeros(len(steep)), offset_m[steep])


def with_gradient_barriers(
    barriers: BarrierList, lines: Lines, steep: Near, ledger: Ledger
) -> tuple[BarrierList, Near]:
    """The list with a natural barrier for each steep place, and their places."""
    count = len(steep.point)
    if not count:
        return barriers, steep
    chances = {
        f"{column}{end}": float(column != "pass_up")
        for column in PASS_COLUMNS
        for end in ("", "_min", "_max")
    }
    origins = {f"{column}_from": f"{NO_TURBINES}: 1" for column in PASS_COLUMNS}
    origins["pass_up_from"] = "steeper than network.gradient_limit: 0"
    ids = "steep_" + pd.Series(lines.ids(steep.line))
    added = pd.DataFrame(
        {"id": ids, "type": "gradient", "assumed": True, "natural": True, **chances, **origins}
    )
    table = pd.concat([barriers.table, added] if len(barriers) else [added], ignore_index=True)
    table = table.reindex(columns=barriers.table.columns)
    table["id"] = distinct(
        table["id"], table.groupby("id").cumcount().to_numpy() + 1, keep_first=True
    )
    points = shapely.points(lines.points(steep.line, steep.offset_m)[:, :2])
    extended = BarrierList(
        table,
        barriers.attributes.reindex(table.index),
        np.append(barriers.shapes, points),
        np.append(barriers.layer, np.full(count, -1)),
        np.append(barriers.label, np.full(count, lines.layer.label, dtype=object)),
        np.append(barriers.snap_m, np.zeros(count)),
        np.append(barriers.assessed, np.zeros(count, dtype=bool)),
        np.append(barriers.own_id, ids.to_numpy(dtype=object)),
        barriers.layers,
        barriers.headings_read,
    )
    steep = replace(steep, point=steep.point + len(barriers))
    extended.record(ledger, ADDED, steep.point, "the river above is steeper than the limit")
    ledger.tell("Gradient barriers were added ({count}): {ids}.", table["id"][steep.point])
    return extended, steep


def _walk_up(lines: Lines, links: Links, line: Ints, offset_m: Floats) -> tuple[Ints, Floats]:
    """Carry negative offsets on up the longest branch, as far as its source."""
    below = links.tree.downstream
    longest = least(below, -links.tree.sum_above(lines.length_m))
    longest = longest[below[longest] >= 0]
    above = np.full(len(lines), -1)
    above[below[longest]] = longest
    line, offset_m = line.copy(), offset_m.copy()
    walking = np.arange(len(line))
    while len(walking := walking[(offset_m[walking] < 0) & (above[line[walking]] >= 0)]):
        line[walking] = above[line[walking]]
        offset_m[walking] += lines.length_m[line[walking]]
    return line, np.maximum(offset_m, 0.0)


def _heights(
    lines: Lines, links: Links, dem: Raster | None, line: Ints, offset_m: Floats
) -> tuple[Floats, str]:
    """Heights at places along the lines: their own Z, else the DEM, else their slopes added up."""
    has_z = bool(end_heights(lines, None))
    if has_z or dem is not None:
        xyz = np.concatenate([lines.points(line[b], offset_m[b]) for b in batches(len(line))])
        if has_z or dem is None:
            return plausible(lines, xyz[:, 2]), "Z values"
        return dem.sample(xyz[:, 0], xyz[:, 1], lines.layer.table.crs), "the DEM"
    slope = lines.numbers("slope")
    if np.isnan(slope).all():
        raise SettingsError(
            f"network.gradient_limit needs heights, but {lines.layer.label} has neither Z values "
            "nor a slope column. Give a DEM with --dem, or remove the setting."
        )
    top_m = links.tree.sum_below(np.nan_to_num(slope) * lines.length_m)
    return top_m[line] - slope[line] * offset_m, "the slope column"
