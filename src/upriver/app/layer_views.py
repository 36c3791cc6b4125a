"""Each file of a study with its columns, as the page shows them."""

from dataclasses import asdict
from typing import Any

from upriver.app.edits import FILE_OPTIONS, SECTIONS
from upriver.common.errors import UpriverError
from upriver.common.memo import Memo
from upriver.layers import BARRIERS, COUNTS, RIVERS, LayerSettings
from upriver.layers.preview import layer_names, preview_layer
from upriver.study.settings import Study

_PURPOSES = {"rivers": RIVERS, "barriers": BARRIERS, "counts": COUNTS}
_OF_READING = {"path", "columns", "read_as", "words", "guess_columns", "row_ids", *FILE_OPTIONS}
_OF_READING |= {"read_species_and_ponds"}


def layers_view(study: Study, problem: str, memo: Memo) -> list[dict[str, Any]]:
    """The first file that `problem` speaks of gets it."""
    views: list[dict[str, Any]] = []
    for section in SECTIONS:
        for number, settings in enumerate(_settings_of(study, section)):
            key = {name: value for name, value in settings if name in _OF_READING}
            view = memo.get(f"{section} {number}", key, lambda s=settings, n=section: _view(n, s))  # type: ignore[misc]
            names = [file.path.name for file in study.rivers.files if file.path]
            name = ", ".join(names) if section == "rivers" and names else settings.path.name
            units = getattr(settings, "units", {})
            views.append(
                view | {"section": section, "number": number, "name": name, "units": units}
            )

    def mention(view: dict[str, Any]) -> int:
        names = (*view["name"].split(", "), f"{view['section']}.")
        return min((problem.find(name) for name in names if name in problem), default=len(problem))

    # One file may hold several layers.
    blamed = min(views, key=lambda v: (mention(v), v["section"] not in problem), default=None)
    if blamed and mention(blamed) < len(problem):
        blamed["error"] = problem
    return views


def _settings_of(study: Study, section: str) -> list[Any]:
    if section == "barriers":
        found: list[Any] = study.barriers
    elif section == "outlets":
        found = [LayerSettings(path=study.network.outlets_path)]
    elif section == "rivers" and study.rivers.files:
        found = study.rivers.each_file()[:1]
    else:
        found = [getattr(study, section)]
    return [one for one in found if one is not None and one.path is not None]


def _view(section: str, settings: Any) -> dict[str, Any]:
    options = {
        name: value for name, value in settings if name in FILE_OPTIONS and section != "outlets"
    }
    view: dict[str, Any] = {"options": options, "layers": [], "preview": None, "error": ""}
    if "layer" in options:
        view["layers"] = layer_names(settings.path, options["encoding"])
    if purpose := _PURPOSES.get(section):
        if not isinstance(settings, LayerSettings):
            settings = LayerSettings(**settings.model_dump(include=_OF_READING))
        view["roles"] = list(purpose.columns)
        try:
            view["preview"] = asdict(preview_layer(settings, purpose))
        except UpriverError as error:
            view["error"] = str(error)
    return view
