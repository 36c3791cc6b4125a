import inspect
import re
import runpy
from pathlib import Path

import pytest

import upriver

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / link if link else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), f"{link}#{anchor}"


@pytest.mark.parametrize("name", ["write_settings.py", "write_glossary.py"])
def test_the_written_pages_are_current(name):
    script = runpy.run_path(str(ROOT / "docs" / name))
    written = script["PAGE"].read_text(encoding="utf-8")
    assert written == script["page"](), f"run python docs/{name}"


def as_listed(name, member):
    """Such as `survey(catches, *, settings)`, with no types and no defaults."""
    if not (inspect.isfunction(member) or inspect.ismethod(member)):
        return f"`{name}`"
    bare = [
        argument.replace(annotation=argument.empty, default=argument.empty)
        for argument in inspect.signature(member).parameters.values()
        if argument.name != "self"
    ]
    return f"`{name}{inspect.Signature(bare)}`"


def public_names(owner):
    if owner is upriver.Catchment:  # Its other members serve the solvers.
        supported = owner.__doc__.partition("Supported for good")[2].partition("The other")[0]
        constructors = [name for name in dir(owner) if name.startswith("from_")]
        return constructors + re.findall(r"`(\w+[^_])`", supported)
    return getattr(owner, "__all__", [name for name in dir(owner) if not name.startswith("_")])


@pytest.mark.parametrize("heading", ["upriver", "Result", "Catchment", "models"])
def test_the_reference_has_every_python_name_with_its_arguments(heading):
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    section = page.split(f"## `{heading}`")[1].split("\n## ")[0]
    owner = getattr(upriver, heading, upriver)
    wanted = [as_listed(name, getattr(owner, name, None)) for name in public_names(owner)]
    assert len(wanted) > 5
    assert [entry for entry in wanted if entry not in section] == []
