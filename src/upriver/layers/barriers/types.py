"""The standard types and grades of barrier, and the passabilities assumed for them.

None of these figures is a measurement. They stand in until the user gives better ones, so the
ranges are wide and every result that rests on one says so.
"""

from upriver.common.ranges import Range


def _between(low: float, best: float, high: float) -> Range:
    return Range(low, best, high, probability=True)


OPEN = Range.exactly(1.0, probability=True)

PASS_UP_BY_TYPE = {
    "hydropower": _between(0.0, 0.0, 0.2),
    "dam": _between(0.0, 0.0, 0.3),
    "weir": _between(0.1, 0.5, 0.9),
    "sluice": _between(0.0, 0.3, 0.8),
    "culvert": _between(0.1, 0.5, 0.9),
    "ramp": _between(0.3, 0.7, 1.0),
    "ford": _between(0.4, 0.8, 1.0),
    "fall": _between(0.0, 0.0, 0.6),
    "other": _between(0.0, 0.5, 1.0),
}
PASS_UP_BY_GRADE = {
    "passable": OPEN,
    "fishway": _between(0.3, 0.7, 0.95),
    "partial": _between(0.1, 0.5, 0.9),
    "impassable": Range.exactly(0.0, probability=True),
}
FOR_JUVENILES = "barrier to juveniles"
"""The grade of a culvert that failed a test for young fish. It is impassable until estimated."""
PAST_TURBINES = {"pass_smolt": _between(0.5, 0.8, 0.95), "pass_kelt": _between(0.25, 0.6, 0.9)}
GUIDED = "hydropower with a screen or chute"
GUIDED_PAST_TURBINES = {
    "pass_smolt": _between(0.7, 0.9, 1.0),
    "pass_kelt": _between(0.5, 0.85, 1.0),
}


def defaults_of(name: str) -> dict[str, Range]:
    """Every uncertain default of one passability, by the barriers that it is for."""
    if name in PAST_TURBINES:
        return {GUIDED: GUIDED_PAST_TURBINES[name], "type hydropower": PAST_TURBINES[name]}
    groups = {f"type {kind}": value for kind, value in PASS_UP_BY_TYPE.items()}
    groups |= {f"grade {grade}": value for grade, value in PASS_UP_BY_GRADE.items()}
    return {group: v for group, v in groups.items() if v.uncertain and name == "pass_up"}
