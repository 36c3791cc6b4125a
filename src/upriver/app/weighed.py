"""Carries the stakes of the last whole run over to the questions of a preview."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from upriver.common.dotted_keys import parse_setting
from upriver.common.errors import UpriverError
from upriver.study.settings import Study
from upriver.study.study_file import with_overrides

Questions = list[dict[str, Any]]


def still_open(
    weighed: Questions, previewed: Questions, before: Collection[str], study: Study
) -> Questions:
    """Those that the preview asks, and those unanswered that the preview `before` left out too."""
    asked = {one["id"] for one in previewed}
    return [
        one
        for one in weighed
        if one["id"] in asked or (one["id"] not in before and _is_open(one, study))
    ]


def with_stakes(previewed: Questions, weighed: Questions) -> Questions:
    """With the stakes and the further questions of the whole run."""
    asked = {one["id"]: one for one in previewed}
    for one in weighed:
        stake = {name: one[name] for name in ("stake", "stake_from", "changes_plan")}
        asked[one["id"]] = asked.get(one["id"], one) | stake
    return sorted(asked.values(), key=lambda one: 1 if one["stake"] is None else -one["stake"])


def _is_open(question: dict[str, Any], study: Study) -> bool:
    with suppress(UpriverError):
        settings = (parse_setting(question[name]) for name in ("answer", "other_answer"))
        answered = (with_overrides(study, dict([setting])) for setting in settings)
        return all(one.model_dump() != study.model_dump() for one in answered)
    return False
