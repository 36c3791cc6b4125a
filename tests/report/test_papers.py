"""brief.pdf and barrier_sheets.pdf, read back as text."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import small_study
from pypdf import PdfReader
from report_cases import forked_river

import upriver
from upriver.report.drawing import draw_catchment
from upriver.report.free_space import FreeSpace
from upriver.report.papers import Press, write_papers

NAMES = ['#panic("x") $a$ *b*', "Плотина Łęczyca", "Φράγμα წისქვილი", "] <svg> \\ @x // _y_", "-"]
QUICK = {"report": {"html": False, "figure": False, "workbook": False}, "questions.effort_s": 0}
NUMBER = re.compile(r"(?<![\w.])\d[\d,]*(?:\.\d+)?(?![\w])")


def pages(path, *, labels=True):
    """Each page's text on one line. The labels of maps and charts are in a font of their own."""
    found = []
    for page in PdfReader(path).pages:
        parts = []

        def keep(text, cm, tm, font, size, parts=parts):
            if labels or not (font and "DejaVu" in font["/BaseFont"]):
                parts.append(text)

        page.extract_text(visitor_text=keep)
        found.append(" ".join("".join(parts).split()))
    return found


def three_digits(value):
    """Rounded apart from the code under test."""
    return f"{round(float(f'{value:.3g}'), 2):,.12g}"


def numbers_in(value):
    if isinstance(value, dict):
        return numbers_in([*value, *value.values()])
    if isinstance(value, list):
        return {text for item in value for text in numbers_in(item)}
    if isinstance(value, str):
        return set(NUMBER.findall(value))
    return set() if value is None else {three_digits(abs(value)), f"{value:,.0f}"}


def papers(result, folder, **drawing):
    findings = result._findings
    with Press() as press:
        write_papers(findings, draw_catchment(findings.catchment, **drawing), folder, press)
    return pages(folder / "brief.pdf"), pages(folder / "barrier_sheets.pdf")


@pytest.fixture(scope="module")
def result():
    rivers, barriers = forked_river()
    rivers["name"] = ["Stem", "West", "East", "Far west", "Far east"]
    barriers = barriers.assign(name=NAMES, id=["low", "west", "east", "top", "fall"])
    barriers["Owner"] = ["Power Co.", "#import <x>", "County", None, None]
    settings = QUICK | {"plan.currency": "SEK", "title": "= Fictional *river*"}
    return upriver.run(
        rivers, barriers=barriers, species="vindelalven", budget=300_000, settings=settings
    )


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    return result.save(tmp_path_factory.mktemp("papers"))


def test_every_figure_in_the_brief_is_that_of_the_summary(folder):
    summary = json.loads((folder / "summary.json").read_bytes())
    plan, spread = summary["portfolio"], summary["uncertainty"]["gain"]
    first, second = pages(folder / "brief.pdf", labels=False)
    gain, cost = three_digits(plan["gain"]), f"{plan['cost']:,.0f}"
    for words in (
        f"Remove {len(plan['measures'])} barriers, at a cost of {cost} SEK",
        f"about {gain} more smolts a year",
        f"for a total of {three_digits(plan['total'])}.",
        f"between {three_digits(spread['p5'])} and {three_digits(spread['p95'])}.",
        f"{three_digits(plan['gain_after_years']['10'])} after 10 years",
        f"{three_digits(plan['gain_after_years']['25'])} after 25 years",
        f"{three_digits(plan['reachable_km'])} km",
        f"today {three_digits(summary['reachable_km'])} km",
        "The budget was read as 300,000 SEK",
    ):
        assert words in first
    for row in plan["order_of_work"]:
        share = re.escape(f"removal {row['cost']:,.0f} +{three_digits(row['gain_share'])}")
        assert re.search(rf"\({row['barrier_id']}\), [A-Za-z ]+ {share}\b", second)
    assert f"The whole plan {cost} +{gain}" in second
    assert f"Today {three_digits(summary['smolts'])} smolts a year" in second

    asked = pd.read_csv(folder / "tables" / "questions.csv")
    said = [*asked["question"], *asked["assumed"], *(100 * asked["stake"].dropna())]
    said += [note["text"] for note in summary["notes"] if note["warning"]]
    totals = [
        summary[key] for key in ("length_km", "reachable_km", "females", "smolts", "barriers")
    ]
    counts = [len(plan["measures"]), sum(one["assumed"] for one in summary["assumptions"])]
    known = numbers_in([plan, spread, totals, counts, said, "90 % range; 70 % pass"])
    body = re.sub(r"Upriver \S+ .*?counts \d / 2", "", f"{first} {second}")
    assert {number.rstrip(",") for number in NUMBER.findall(body)} <= known


def test_a_sheet_tells_of_its_barrier_and_its_surroundings(result, folder):
    order = [row["barrier_id"] for row in result.summary["portfolio"]["order_of_work"]]
    sheets = dict(zip(order, pages(folder / "barrier_sheets.pdf"), strict=True))
    for words in (
        "x 598500, y 7007000",
        "West (reach",
        "Spawners up 0 % your table 100 % removal",
        "7.5 km",  # half of the west fork and all of the far west
        "Up to the next barriers 5 km",  # to the fall
        "Within reach today 0 km",
        "Within reach afterwards 3 km",  # 5 km behind the power station, which 60 % pass
        "(low) 60 % 80 % stays",
        "Owner #import <x>",
    ):
        assert words in sheets["west"]
    assert "assumed" in sheets["top"]
    assert re.search(r"\(east\) 40 % → 100 % 90 % → 100 % [A-C]: removal .*\(low\)", sheets["top"])


def test_users_text_stays_text_in_any_alphabet(folder):
    text = " ".join(pages(folder / "barrier_sheets.pdf"))
    for words in (*NAMES[:4], "= Fictional *river*"):
        assert words in text


def test_a_generalised_map_gives_the_same_sheets(result, folder, tmp_path):
    papers(result, tmp_path, most_lines=3)
    now, before = (
        pages(place / "barrier_sheets.pdf", labels=False) for place in (tmp_path, folder)
    )
    assert [page[page.index("The share") :] for page in now] == [
        page[page.index("The share") :] for page in before
    ]


def test_turning_the_papers_off_clears_the_old_ones(result, folder, tmp_path):
    manifest = json.loads((folder / "manifest.json").read_bytes())
    assert {"brief.pdf", "barrier_sheets.pdf"} <= set(manifest["files"])
    (tmp_path / "brief.pdf").write_bytes(b"old")
    (tmp_path / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
    plain = upriver.check(small_study.reaches(), settings=QUICK | {"report.papers": False})
    assert not list(plain.save(tmp_path).glob("*.pdf"))


def test_a_large_plan_with_long_names_keeps_to_two_pages(tmp_path):
    ids = [f"r{number}" for number in range(24)]
    reaches = pd.DataFrame({"id": ids, "next_id": [None, *ids[:-1]], "length_m": 900, "width_m": 5})
    names = [f"{'Long name ' * 30}{key}" for key in ids]
    barriers = pd.DataFrame({"id": ids, "reach_id": ids, "pass_up": 0.8, "name": names})
    barriers = barriers.assign(**{f"remark {number}": "word " * 50 for number in range(30)})
    found = small_study.run(reaches, barriers, plan={"budget": 24}, title="A long title " * 40)
    for number in range(9):
        found._findings.notes.warn("Network", f"{'Long words. ' * 90}{number}")
    plan = next(one for one in found._findings.outcomes if hasattr(one, "plans")).plans
    plan[0] = replace(plan[0], surroundings=plan[0].surroundings[:9])
    brief, sheets = papers(found, tmp_path)
    assert (len(brief), len(sheets)) == (2, 9)
    assert "The list goes on to X" in brief[1] and "not faults in the map" in brief[1]
    assert "the least passable of 8 barriers" in sheets[-1] and "other columns" in sheets[-1]
    assert "first 9 measures only" in found.notes["text"].iloc[-1]


def test_each_scenario_has_its_own_papers(tmp_path):
    built = {"id": "new", "reach": "A", "pass_up": 0.5}
    scenarios = [{"name": "a/b: open", "measures": ["dam"]}, {"name": "B", "new_barriers": [built]}]
    settings = QUICK | {"species": small_study.EXACT}
    compared = upriver.compare(
        small_study.reaches(),
        barriers=small_study.barriers(),
        scenarios=scenarios,
        settings=settings,
    )
    brief, sheets = papers(compared, tmp_path)
    _, opened, dammed = compared.summary["scenarios"]
    assert "'a/b: open' gains most" in brief[0]
    assert [page.split()[1] for page in sheets] == ["1st", "2nd", "3rd"]
    own = {path.name: pages(path) for path in (tmp_path / "scenarios").iterdir()}
    assert set(own) == {"1_a_b_open_brief.pdf", "1_a_b_open_barrier_sheets.pdf", "2_B_brief.pdf"}
    assert f"about {three_digits(opened['gain'])} more" in own["1_a_b_open_brief.pdf"][0]
    assert f"about {three_digits(-dammed['gain'])} fewer" in own["2_B_brief.pdf"][0]
    assert "Harder passage" in own["2_B_brief.pdf"][0]


def test_labels_in_a_crowd_stay_apart_and_inside():
    points = np.random.default_rng(1).normal([50, 100], 25, (60, 2))
    space, size = FreeSpace((300, 200)), np.array([14, 9])
    found = [space.beside(point, size, [4, 10, 25, 50, 80]) for point in points]
    centres = np.array([centre for centre in found if centre is not None])
    overlaps = (np.abs(centres[:, None] - centres) < size - 1e-9).all(axis=2)
    assert len(centres) == overlaps.sum() == len(points)
    assert (centres >= size / 2).all() and (centres <= [300, 200] - size / 2).all()
