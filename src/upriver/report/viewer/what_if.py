"""What the page needs to solve the equilibrium again: the links, passabilities and stocks."""

from typing import Any

import numpy as np

from upriver.analyses.what_if import PooledStock, what_if
from upriver.common.arrays import Floats, Ints
from upriver.network import Passage
from upriver.population import Species
from upriver.report.drawing import Drawing
from upriver.report.findings import Findings
from upriver.report.viewer.encoding import figures
from upriver.report.viewer.measures import habitat_rows, measures_of

_RATES = (
    *("fecundity", "egg_survival", "fry_to_adult", "repeat_survival", "fecundity_growth"),
    *("max_spawnings", "fry_to_smolt", "female_share", "hatchery_survival"),
)
_STRAYING = (
    "In this study some fish stray. Today's figures and the gains of the ranking and the slider "
    "include that; figures marked ≈ add a change worked out for fish that all return home."
)
_COARSE = (
    "In a network this large, the page rounds each reach's smolt survival by up to {:.1f} %. "
    "Figures marked ≈ rest on that; the others are the study's own."
)


def what_if_data(findings: Findings, drawing: Drawing) -> dict[str, Any]:
    river, sections = drawing.river, drawing.river.sections
    measures, reach = measures_of(findings), habitat_rows(findings)
    model = what_if(findings.state, measures, reach)
    caveats = [_STRAYING] if model.leaves_out_straying else []
    caveats += [_COARSE.format(100 * model.survival_error)] if model.survival_error else []
    return {
        "links": {
            "sections": sections.count,
            "length_km": figures(river.sum_by_section(river.length_m * ~river.closed) / 1000, 10),
            **{
                name: getattr(sections, name).astype(int).tolist()
                for name in ("upper", "lower", "barrier", "main", "one_way")
            },
            "intake_share": {
                int(link): float(sections.share[link]) for link in np.flatnonzero(sections.share)
            },
        },
        "stocks": [
            _stock_data(pools, stock.capacity, drawing, reach)
            for pools, stock in zip(model.stocks, findings.stocks, strict=True)
        ],
        "passages": [
            {"today": _chances(today), "after": _chances(after)} for today, after in model.passages
        ],
        "approximate": " ".join(caveats) if len(measures) else "",
    }


def _stock_data(
    pools: PooledStock, reach_capacity: Floats, drawing: Drawing, reach: Ints
) -> dict[str, Any]:
    stock, rivalry = pools.stock, pools.rivalry
    return {
        "species": {name: float(getattr(stock.species, name)) for name in _RATES}
        | {"failed_ascent": stock.species.failed_ascent},
        "name": stock.species.name,
        "is_eel": stock.species.is_eel,
        "competes": pools.competes and _competition(stock.species),
        "passage": pools.passage,
        "section": pools.section.tolist(),
        "capacity": figures(stock.capacity, 11),
        "travel_survival": figures(stock.travel_survival, 11),
        "stocked": figures(stock.stocked, 11),
        "rivalry": rivalry and {name: np.asarray(v).tolist() for name, v in vars(rivalry).items()},
        "restored": {
            row: {"pool": int(pools.pool[reach[row]]), "capacity": fry}
            for row, fry in pools.added_capacity.items()
        },
        "line_pool": pools.pool[drawing.lead].tolist(),
        "line_capacity": figures(drawing.total(reach_capacity)),
    }


def _competition(species: Species) -> dict[str, float]:
    strength, overlap = species.competitive_strength, species.fry_overlap
    return {
        "strength": 1.0 if strength is None else float(strength),
        "overlap": 1.0 if overlap is None else float(overlap),
    }


def _chances(passage: Passage) -> dict[str, Any]:
    return {stage: figures(getattr(passage, stage), None) for stage in ("up", "smolt", "kelt")}
