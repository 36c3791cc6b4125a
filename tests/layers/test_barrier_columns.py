"""What is made of a barrier table's columns, and the questions about the rest."""

import os
import random

import pytest
from layer_files import barriers_of, lines, points, rivers_of, said, warned, write_text

from upriver.common.dotted_keys import assign, parse_setting, split_key
from upriver.common.errors import InputError

VALUES = ["type", "pass_up", "pass_smolt", "natural"]


def passing(layer):
    return dict(zip(layer.table["id"], layer.table["pass_up"], strict=True))


def asked(layer):
    return " ".join(one.question for one in layer.notes.questions.values())


def answered(*options, **settings):
    values = {"barriers": settings}
    for key, value in map(parse_setting, options):
        assign(values, split_key(key), value)
    return values["barriers"]


@pytest.mark.parametrize(
    ("case", "pass_up", "turbines", "questions"),
    [
        ("barrier-status", {"W-11": 0.67, "W-12": 1, "W-13": 0}, ["W-12"], []),
        ("removed", {"W3": 0.5}, [], []),
        ("type-words", {"D": 0.7, "E": 0.7, "F": 0, "G": 0.5}, [], ["decommissioned"]),
        ("fishway-column", {"D1": 0.7, "W2": 0.5}, [], []),
        ("grade-words", {"C1": 1, "C2": 0, "C3": 0.5, "C4": 0.5, "C5": 0.5}, [], ["Comp", "Yes"]),
        ("unknown-among-numbers", {"C1": 0.67, "C2": 0.5, "C3": 0}, [], []),
        ("site-id", {"2": 0.2, "3": 0.4, "1": 0.1}, [], []),
        ("cabd-shapefile", {"a2": 1, "a3": 0.5}, ["a3"], []),
        ("cabd-hydropower", {"a2": 0.5}, ["a2"], []),
        ("swedish-survey", {"72": 1, "73": 0, "74": 1}, [], []),
        ("swedish-survey-codes", {"1": 1, "3": 1}, [], []),
    ],
)
def test_tables_that_were_misread(real_data, case, pass_up, turbines, questions):
    folder = real_data.parent / "cases" / "tables" / case
    path = next(path for path in folder.iterdir() if path.suffix in (".csv", ".shp"))
    layer = barriers_of(path, crs="EPSG:3006")
    assert passing(layer) == pass_up
    assert layer.table["id"][layer.table["pass_smolt"] < 1].tolist() == turbines
    assert len(layer.notes.questions) == len(questions)
    assert all(word in asked(layer) for word in questions)


AGENCIES = {
    "Washington, as words": (
        {
            "Barrier Status": ["Barrier", "Barrier", "Barrier", "Passable"],
            "Percent passable": ["33", "67", "Unknown", "100"],
            "Feature Type": ["Culvert"] * 4,
        },
        [0.33, 0.67, 0.5, 1],
    ),
    "Washington, as codes": (
        {
            "FishPassageFeatureTypeCode": [1, 2, 3, 1],
            "FishPassageBarrierStatusCode": [10, 20, 10, 10],
            "PercentFishPassableCode": [20, 0, 99, 10],
        },
        [0.33, 1, 0, 0],
    ),
    "France": (
        {
            "etat_nom": ["Existant", "Détruit entièrement", "En projet", "Existant"],
            "type_nom": ["Barrage", "Barrage", "Seuil en rivière", "Barrage poids"],
            "fpi_nom1": [
                "Passe à bassins successifs",
                None,
                "Absence de passe",
                "Passe à Anguille",
            ],
        },
        [0.7, 0],
    ),
    "France, as a shapefile": (
        {
            "CdObstEcou": ["ROE1", "ROE2", "ROE3"],
            "StObstEcou": ["Validé", "Gelé", "Validé"],
            "LbEtOuvrag": ["Existant", None, "Détruit entièrement"],
            "LbTypeOuvr": ["Seuil en rivière déversoir", "Barrage", "Barrage"],
        },
        [0.5],
    ),
    "Oregon": (
        {
            "fpbFtrTy": ["Dam", "WeirSill", "Bridge", "Falls", "TideGate"],
            "fpbFPasSta": ["UnkAnad", "Blocked", "Passable", "Partial", "Unknown"],
            "fpbFySta": ["FuncOkay", "None", "None", "NoneExempt", "Unknown"],
        },
        [0.7, 0, 0.5, 0.3],
    ),
    "Germany": (
        {
            "Bauwerksart": ["Wehr", "Absturz", "Durchlass", "Talsperre"],
            "Durchgängigkeit": ["nicht durchgängig", "eingeschränkt", "durchgängig", "unbekannt"],
            "Fischaufstiegsanlage": ["nein", "nein", "nein", "ja"],
        },
        [0, 0.5, 1, 0.7],
    ),
    "Norway": (
        {"Hindertype": ["Kulvert", "Demning", "Bro"], "Fisketrapp": ["Nei", "Ja", "Nei"]},
        [0.5, 0.7],
    ),
    "Sweden, with an eel pass": (
        {"Hindertyp": ["damm"] * 2, "Fiskväg": ["Ja"] * 2, "FiskvagTyp": ["Ålyngelledare", None]},
        [0, 0.7],
    ),
}


@pytest.mark.parametrize("name", AGENCIES)
def test_lists_in_the_words_of_agencies_need_no_setting(name):
    columns, expected = AGENCIES[name]
    layer = barriers_of(points(**columns))
    assert layer.table["pass_up"].tolist() == expected
    assert not asked(layer)


def test_the_national_inventory_of_dams():
    columns = {
        "NID ID": ["WA1", "WA2"],
        "Primary Purpose": ["Irrigation", "Recreation"],
        "Purposes": ["Irrigation;Hydroelectric", "Recreation"],
        "Primary Dam Type": ["Earth", "Concrete"],
        "Hydraulic Height (Ft)": [10, 100],
    }
    table = barriers_of(points(**columns)).table
    assert table["type"].tolist() == ["hydropower", "dam"]
    assert table["height_m"].tolist() == pytest.approx([3.048, 30.48])


def test_a_schema_hides_no_column():
    frame = points(cabd_id=["a", "b"], feature_type=["dams"] * 2, year_removed=[None, 2019])
    assert passing(barriers_of(frame.assign(fish_ladder="yes"))) == {"a": 0.7}


def test_a_default_that_a_drawn_fishway_raised_is_still_a_guess():
    frame = points(pass_up=[0.7], pass_up_min=[0.3], pass_up_max=[0.95], assumed=[True])
    table = barriers_of(frame.assign(pass_up_from="type dam: 0, assumed")).table
    assert table.loc[0, ["pass_up_min", "assumed"]].tolist() == [0.3, True]


def test_a_bridge_that_hinders_fish_stays():
    frame = points(id=[*"abc"], type=["bridge"] * 3, pass_up=[0.4, None, None], grade=[None] * 3)
    frame.loc[1, "grade"] = "partial"
    assert passing(barriers_of(frame)) == {"a": 0.4, "b": 0.5}


DAMS = {"id": ["a", "b"], "type": ["dam", "dam"]}
STANDING, ONE_GONE = {"a": 0, "b": 0}, {"b": 0}
DOUBTS = {
    "a column read by its values": (
        DAMS | {"xq": ["Passable", "Blocked"]},
        {"a": 1, "b": 0},
        STANDING,
    ),
    "a column about something else": (
        DAMS | {"road.status": ["removed", None]},
        STANDING,
        ONE_GONE,
    ),
    "a column of codes": (DAMS | {"Xq status": ["K 4", None]}, STANDING, ONE_GONE),
    "an unknown word": (DAMS | {"status": ["4", None]}, STANDING, ONE_GONE),
    "a vague word": (DAMS | {"status": ["Partly removed", None]}, STANDING, ONE_GONE),
    "an unknown type": ({"id": ["a"], "type": ["Groyne"]}, {"a": 0.5}, {"a": 0}),
    "a type by the heading": ({"id": ["a"], "DAM_NAME": ["Mill"]}, {"a": 0}, {"a": 0.5}),
    "shares of anything": (DAMS | {"p": [0.4, None]}, STANDING, {"a": 0.4, "b": 0}),
    "two types": ({"id": ["a"], "type": ["dam"], "Barrier kind": ["ford"]}, {"a": 0.8}, {"a": 0}),
    "two statuses": (DAMS | {"status": ["Existing"] * 2, "removed": [1, 0]}, ONE_GONE, STANDING),
    "two numbers": ({"id": ["a"], "pass_up": [0.1], "% passable": [30]}, {"a": 0.1}, {"a": 0.3}),
    "a number against a grade": (
        {"id": ["a"], "passability": [0.9], "grade": ["impassable"]},
        {"a": 0.9},
        {"a": 0},
    ),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_each_answer_settles_its_question(name):
    columns, assumed, other = DOUBTS[name]
    frame = points(**columns)
    layer = barriers_of(frame)
    (question,) = layer.notes.questions.values()
    assert passing(layer) == assumed
    for option, expected in ((question.answer, assumed), (question.other_answer, other)):
        settled = barriers_of(frame, **answered(option))
        assert (passing(settled), asked(settled), warned_of_more(settled)) == (expected, "", "")


def warned_of_more(layer):
    return " ".join(n.text for n in layer.notes.warnings if n.topic != "Passability")


def test_only_the_newest_visit_counts_unless_the_user_says_otherwise():
    frame = points(id=["7", "7"], pass_up=[0.9, 0.2], survey_date=["2/1/2019", "2004-06-01"])
    frame = frame.set_geometry([frame.geometry[0]] * 2, crs=frame.crs)
    for rows in (frame, frame[::-1]):
        layer = barriers_of(rows)
        assert passing(layer) == {"7": 0.9}
    (question,) = layer.notes.questions.values()
    assert not asked(barriers_of(frame, **answered(question.answer)))
    assert len(barriers_of(frame, **answered(question.other_answer)).table) == 2


def test_a_filter_that_meets_a_blank_is_asked_about():
    frame = points(id=[*"abc"], type=["dam"] * 3, status=[None, "removed", "standing"])
    where = "status <> 'removed'"
    (question,) = barriers_of(frame, where=where).notes.questions.values()
    for option, ids in ((question.answer, ["c"]), (question.other_answer, ["a", "c"])):
        layer = barriers_of(frame, **answered(option, where=where))
        assert (layer.table["id"].tolist(), asked(layer)) == (ids, "")


def test_questions_are_bounded_and_placed():
    codes = {f"xq{letter} status": ["K"] * 2 for letter in "abcdefghijklmnopqrst"}
    layer = barriers_of(points(**DAMS, **codes), rivers_of(lines()))
    assert len(layer.notes.questions) == 12
    assert "8 more questions" in warned(layer)
    assert {(one.x, one.barriers) for one in layer.notes.questions.values()} == {
        (700_500, ("a", "b"))
    }


CLEAN = {
    "id": ["A1", "A2", "A3", "A4", "A5", "A6", "A7"],
    "type": ["dam", "weir", "culvert", "dam", "dam", "weir", "dam"],
    "status": ["existing", "existing", "existing", "removed", "existing", "existing", "existing"],
    "grade": [None, "impassable", "passable", None, None, None, None],
    "pass_up": [None, None, None, None, None, 0.25, None],
    "fishway": ["yes", "no", "no", "no", "no", "no", "no"],
    "use": ["irrigation", None, None, None, "hydropower", None, "recreation"],
}
HEADINGS = {
    "id": "Site ID,ObjektNr,Ref,GlobalID,CODE_OUVRAGE,BarrierNo,SARPID,Tag",
    "type": "Structure,Feature Type,Hindertyp,Bauwerksart,LbTypeOuvr,FTR_TY,Category,x3,Obstacle",
    "status": "State,Etat,Tillstånd,Zustand,Lifecycle,STRUCT_STA,Current situation,Owner status",
    "grade": "Barrier status,Passerbarhet,Franchissabilité,PassStatus,Result,Severity,Bedömning",
    "pass_up": "Passability,p_pass,Upstream passage,PERMEABILI,pass_1,Efficiency,p,FishPass",
    "fishway": "Fish pass,Fiskväg,Fisketrapp,HasLadder,Passe à poissons,FISHLADDER,Fish passage",
    "use": "Purpose,Ändamål,Formål,Nutzung,usage1,Main function,DAM_USE,Operated for",
}
DECOYS = {
    "Road type": ["gravel", "paved", "ford", "paved", "gravel", "paved", "paved"],
    "Survey status": ["planned", "done", "done", "done", "planned", "done", "done"],
    "Next barrier type": ["weir", "culvert", "dam", "dam", "weir", "dam", None],
    "Land use": ["forest", "energy", "farm", "farm", "forest", "town", "town"],
    "Eel passability": [0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3],
    "Fishway needed": ["no", "yes", "no", "no", "yes", "no", "yes"],
    "Removal planned": ["yes", "no", "no", "no", "no", "yes", "no"],
    "OBJECTID": [7, 6, 5, 4, 3, 2, 1],
    "State ": ["WA"] * 7,
    "Remarks": ["debris removed", None, "open", None, "old dam", None, None],
    "Zq": ["partial", "blocked", "blocked", "partial", "blocked", "passable", "partial"],
}
SWEEP = int(os.environ.get("UPRIVER_SWEEP", "20"))


def test_other_headings_and_decoys_never_change_a_number_in_silence():
    clean = barriers_of(points(**CLEAN)).table[["id", *VALUES]]
    assert clean["pass_up"].tolist() == [0.7, 0, 1, 0, 0.25, 0]
    rng, understood = random.Random(1), 0
    for _ in range(SWEEP):
        names = {ours: rng.choice(HEADINGS[ours].split(",")) for ours in rng.sample(list(CLEAN), 3)}
        columns = {names.get(ours, ours): cells for ours, cells in CLEAN.items()}
        decoys = {name: DECOYS[name] for name in rng.sample(list(DECOYS), 3)}
        order = rng.sample(list((columns | decoys).items()), len(columns | decoys))
        try:
            layer = barriers_of(points(**dict(order)))
        except InputError as error:
            told = str(error)
        else:
            if layer.table[["id", *VALUES]].equals(clean):
                understood += 1
                continue
            told = asked(layer)
        assert any(f"'{name}'" in told for name in [*names.values(), *decoys]), (names, decoys)
    assert understood >= SWEEP / 2


@pytest.mark.parametrize(
    ("heading", "cells", "ours", "expected"),
    [
        *(
            (heading, ["0,4", "1,5"], "drop_m", [0.4, 1.5])
            for heading in (
                *("Absturzhöhe", "ABSTURZHOE", "Fallhöhe [m]", "Fallhöjd", "Fallhøyde (m)"),
                *("Hauteur de chute", "Dénivelé", "Drop height (m)", "Outlet drop m"),
            )
        ),
        ("Absturzhöhe in cm", ["40", "150"], "drop_m", [0.4, 1.5]),
        *(
            (heading, ["0,4", "1,5"], "height_m", [0.4, 1.5])
            for heading in ("Bauwerkshöhe", "Dammhöjd", "Høyde", "Hauteur", "Dam height (m)")
        ),
        *(
            (heading, ["50 000", "1 200 000"], "cost", [50_000, 1_200_000])
            for heading in (
                *("Kosten", "Rückbaukosten (EUR)", "Geschätzte Kosten", "Kostnad (kr)"),
                *("Rivningskostnad", "Coût estimé (€)", "Removal cost", "cost_eur"),
            )
        ),
        ("Kostnad", ["500 kr", "12 000 kr"], "cost", [500, 12_000]),
        # Centimetres or heights above the sea; thousands, classes, words and other works.
        ("Absturzhöhe", ["40", "150"], "drop_m", None),
        ("Höhe", ["412", "455"], "height_m", None),
        ("Drop", ["1", "3"], "drop_m", None),
        ("Fallhöjd", ["1,5", "ca 2"], "drop_m", None),
        ("Absturzhöhe (m)", ["0,8 m", "150 cm"], "drop_m", None),
        *(
            (heading, ["50", "1200"], "cost", None)
            for heading in (
                "Kosten (TEUR)",
                "Kostnad tkr",
                "Cost (£000)",
                "Cost £k",
                "Fishway cost",
            )
        ),
        ("Kosten", ["1", "3"], "cost", None),
        ("Kosten", ["5000", "ca. 9000"], "cost", None),
    ],
)
def test_sizes_and_costs_are_read_if_plain_and_else_asked(tmp_path, heading, cells, ours, expected):
    rows = [f"{name};{name};weir;{cell}" for name, cell in zip("ab", cells, strict=True)]
    path = write_text(tmp_path / "a.csv", "\n".join([f"id;reach_id;type;{heading}", *rows]))
    in_format_1 = [({"guess_columns": False}, None)] * (heading in ("Fallhöjd", "Høyde", "Kosten"))
    for settings, values in (({}, expected), *in_format_1):
        layer = barriers_of(path, **settings)
        read = layer.table.filter(["height_m", "drop_m", "cost"]).dropna(axis=1).to_dict("list")
        assert read == ({ours: pytest.approx(values)} if values else {})
        answers = [one.other_answer for one in layer.notes.questions.values()]
        assert [one.rpartition("=")[2].strip('"') for one in answers] == [ours] * (not values)


@pytest.mark.parametrize(
    ("label", "cost", "is_total"),
    [
        *(
            (label, "", True)
            for label in ("Total", "Totalsumma", "I alt", "Total général", "Insgesamt:", "Sum (3)")
        ),
        *((label, 600, True) for label in ("Total cost", "Gesamtkosten", "Somme", "Summa kostnad")),
        *((label, 50, False) for label in ("Somme", "Summer weir", "Total Oil culvert")),
    ],
)
def test_a_row_of_totals_is_no_barrier(tmp_path, label, cost, is_total):
    rows = ["name;reach_id;cost", "A;a;100", "B;b;200", "C;c;300", f"{label};c;{cost}"]
    layer = barriers_of(write_text(tmp_path / "a.csv", "\n".join(rows)))
    assert (len(layer.table), "row of totals" in said(layer)) == (4 - is_total, is_total)
