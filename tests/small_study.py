"""A river of five reaches as tables, for tests of whole studies.

sea - A -[weir]- B -[dam, closed]- C        A -[culvert]- D        sea - E
"""

import pandas as pd

import upriver

EXACT = {
    "preset": "vindelalven",
    "fecundity": 10_000,
    "egg_survival": 0.3,
    "fry_to_adult": 0.015,
    "repeat_survival": 0.2,
    "fecundity_growth": 1.3,
    "fry_per_100m2": 40,
    "fry_to_smolt": 0.1,
    "hatchery_survival": 1,
}


def reaches():
    return pd.DataFrame(
        {
            "id": list("ABCDE"),
            "next_id": [None, "A", "B", "A", None],
            "length_m": [2000, 3000, 9000, 1000, 500],
            "width_m": [5, 4, 4, 2, 1],
            "habitat_class": 3,
            "flow_m3s": [2.0, 1.5, 1.2, 0.2, 0.1],
        }
    )


def barriers():
    return pd.DataFrame(
        {
            "id": ["weir", "dam", "culvert"],
            "reach_id": ["B", "C", "D"],
            "pass_up": [0.5, 0.0, 0.02],
            "pass_smolt": [0.9, 1.0, 1.0],
            "pass_kelt": [0.6, 1.0, 1.0],
            "cost": [50.0, 100.0, 10.0],
        }
    )


def run(river=None, obstacles=None, *, species=None, **sections):
    """The study with every species value exact, but for those in `species`.

    It has no budget curve, no chances of being in the plan, and no list of what to survey.
    """
    sections["plan"] = {"curve_steps": 0, "effort_s": 0} | sections.get("plan", {})
    return upriver.run(
        reaches() if river is None else river,
        barriers=barriers() if obstacles is None else obstacles,
        settings={"species": EXACT | (species or {}), **sections},
    )


def by_id(table, column):
    return table.set_index("id")[column].to_dict()
