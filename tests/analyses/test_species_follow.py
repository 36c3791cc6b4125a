"""Draws, scenarios and a fit, where the species meet the barriers each in its own way."""

import numpy as np
import pandas as pd
import pytest
import small_study
from small_study import EXACT

from upriver.analyses.ranking import ranking
from upriver.analyses.uncertainty import Model, UncertaintySettings
from upriver.common.errors import UpriverError
from upriver.study.fitting import Fitted
from upriver.study.pipeline import compare_study
from upriver.study.request import make_request
from upriver.study.workspace import Workspace

TWO = [EXACT, EXACT | {"name": "other"}]
THREE = [*TWO, {"preset": "eel"}]


def request_for(species, columns, counts=None, **settings):
    settings = {"species": species, "questions.effort_s": 0} | settings
    dams = small_study.barriers().assign(**columns)
    return make_request(small_study.reaches(), barriers=dams, counts=counts, settings=settings)


def fitted(request):
    workspace = Workspace(keep=0)
    return Fitted.of(request, workspace.prepare(request.study, request.given), workspace)


def test_species_share_a_draw_where_they_share_a_value_or_a_height():
    columns = {"pass_up": ["0.2-0.8", None, "0.1-0.5"], "pass_up_eel": [None, None, "0.5-0.9"]}
    eel_pass = {"measure": "eel pass", "barrier": "weir", "pass_up_eel": 0.6, "cost": 1}
    columns |= {"type": "weir", "height_m": [None, 1.0, None]}
    request = request_for(THREE, columns, **{"plan.measures": eel_pass})
    modelled = fitted(request).modelled
    measures = ranking(modelled, request.study.plan).measures.query("measure == 'eel pass'")
    model = Model.of(modelled, measures, UncertaintySettings(), baseline=modelled.catchment)
    draws = list(model.draws(range(60)))
    salmon, other, eel = np.stack([[own.up for own in d.today.passages] for d in draws], axis=1)
    np.testing.assert_array_equal(salmon, other)
    np.testing.assert_array_equal(salmon[:, 0], eel[:, 0])
    assert (salmon[:, 1] != eel[:, 1]).any()
    np.testing.assert_array_equal(salmon[:, 1].argsort(), eel[:, 1].argsort())
    assert eel[:, 2].min() >= 0.5 >= salmon[:, 2].max()
    assert abs(np.corrcoef(salmon[:, 2], eel[:, 2])[0, 1]) < 0.4
    after = np.array([[own.up[0] for own in d.today.after(d.measures).passages] for d in draws])
    np.testing.assert_array_equal(after[:, 0], salmon[:, 0])
    np.testing.assert_array_equal(after[:, 2], np.maximum(eel[:, 0], 0.6))


def test_a_scenario_gives_each_species_its_own_change():
    fence = {"id": "new", "reach": "E", "pass_up": 1, "pass_up_eel": 0, "type": "weir"}
    scenarios = [{"name": "fence", "new_barriers": fence}, {"name": "open", "measures": "dam"}]
    request = request_for(THREE, {}, scenarios=scenarios, **{"uncertainty.draws": 5})
    today, fenced, opened = compare_study(request).summary["scenarios"]
    assert fenced["smolts_change"] == pytest.approx(0, abs=1e-6)
    assert fenced["gain_eel"] == pytest.approx(fenced["silver_eel"] - today["silver_eel"])
    assert fenced["silver_eel_change_p95"] < 0
    parts = [opened[f"gain_{name}"] for name in ("salmon", "other", "eel")]
    assert min(parts) > 0
    assert sum(parts) == pytest.approx(opened["gain"])


def test_tags_fit_their_own_species_alone():
    tags = {
        "what": "passed",
        "year": 2020,
        "count": [90, 10],
        "of": 100,
        "barrier": ["weir", "dam"],
    }
    found = fitted(request_for(TWO, {}, pd.DataFrame(tags | {"species": ["salmon", "other"]})))
    salmon, other = found.modelled.state.passages
    assert salmon.up == pytest.approx([0.9, 0, 0.02], abs=0.03)
    assert other.up == pytest.approx([0.5, 0.1, 0.02], abs=0.03)
    assert (salmon.up[1], other.up[0]) == (0, 0.5)
    assert found.outcome.barriers["pass_up_other_max"][1] < 0.25
    answers = [one.other_answer for one in found.outcome.notes.questions.values()]
    assert 'counts.fit_passability."weir for salmon"=false' in answers


def test_a_count_of_eel_is_refused_with_the_cure():
    counts = pd.DataFrame({"what": ["smolts"], "year": 2020, "count": 100})
    with pytest.raises(UpriverError, match=r"counts eel.*silver_kg_per_ha"):
        fitted(request_for([{"preset": "eel"}], {}, counts))
