"""What a study of some format takes for all that it leaves out, a line each."""

from released_names import flattened

from upriver.population import PRESETS
from upriver.study.migrations import migrated
from upriver.study.settings import Study

_WITH_A_FILE = ("barriers", "lakes", "sites", "counts", "dem")


def defaults(version):
    sections = {name: {"path": "any"} for name in _WITH_A_FILE}
    species = [{"preset": name} for name in PRESETS]
    values = {"format_version": version, "residents": {}, "species": species, **sections}
    study = Study.parse(migrated(values, "study.toml")[0])
    found = study.model_dump(mode="json", exclude={"format_version", "species"})
    found["species"] = {
        name: one.resolved().model_dump(mode="json", exclude={"preset"}, exclude_none=True)
        for name, one in zip(PRESETS, study.species, strict=True)
    }
    return {
        f"{key} = {value}"
        for key, value in flattened(found)
        if value not in (None, []) and not key.endswith(".path")
    }
