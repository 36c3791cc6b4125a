"""Forecasts of time, on a clock that the tests turn."""

import numpy as np
import pytest

from upriver.common import clock, progress

NEW_PACE = None


@pytest.fixture
def said(monkeypatch, caplog):
    def forecasts(seconds, *, compiling=(), sizes=None):
        now = [0.0]
        monkeypatch.setattr("time.monotonic", lambda: now[0])
        monkeypatch.setattr(clock, "_stopped_s", 0.0)

        stamp = [lambda record: setattr(record, "created", now[0]) or True]
        monkeypatch.setattr(caplog.handler, "filters", stamp)

        def work():
            for number, spent_s in enumerate(seconds):
                if spent_s is NEW_PACE:
                    progress.change_of_pace()
                    continue
                if number in compiling:
                    with clock.clock_stopped():
                        now[0] += 20
                now[0] += spent_s
                yield number

        total = len(seconds) - seconds.count(NEW_PACE)
        done = list(progress.tracked(work(), "Work", total, cure="rest", sizes=sizes))
        assert len(done) == total
        return [int(text.split("about ")[1].split(" min")[0]) for text in caplog.messages]

    return forecasts


@pytest.mark.parametrize(
    "seconds",
    [
        [9.0] + [0.01] * 1000,
        [0.01, 9.0] + [0.01] * 1000,
        [9.0, 4.0, NEW_PACE, 9.0] + [0.1] * 1000,
        ([4.0] + [0.0] * 19) * 20,
    ],
    ids=["slow start", "a pause", "more cores", "in blocks"],
)
def test_short_work_is_not_called_long(said, seconds):
    assert said(seconds) == []


def test_compiling_is_not_extrapolated(said):
    assert said([0.01] * 1000, compiling=range(5)) == []


def test_large_items_first_are_not_extrapolated(said):
    seconds = [10.0, 8.0, 6.0, 4.0] + [0.01] * 1000
    assert said(seconds, sizes=100 * np.array(seconds)) == []


@pytest.mark.parametrize(
    "seconds",
    [
        [30.0] + [0.5] * 1200,
        [4.0, 4.0, NEW_PACE, 9.0] + [0.5] * 1200,
        ([5.0] + [0.0] * 19) * 122,
        [4.0, 26.0] * 24,
    ],
    ids=["slow start", "more cores", "in blocks", "two workers out of step"],
)
def test_ten_minutes_are_foretold_once(said, seconds):
    (forecast,) = said(seconds)
    assert forecast == pytest.approx(10, abs=1)


@pytest.mark.parametrize(
    "seconds",
    [
        [0.5] * 60 + [1.5] * 1140,
        [1.5] * 20 + [0.5] * 1180,
        [1.0] * 20 + [NEW_PACE] + [0.25] * 1180,
        np.random.default_rng(0).lognormal(0, 0.7, 3000).tolist(),
    ],
    ids=["the machine gets busy", "it gets free", "more cores", "an uneven pace"],
)
def test_a_forecast_that_proves_wrong_is_put_right_but_not_often(said, seconds, caplog):
    minutes = said(seconds)
    left_s = sum(filter(None, seconds)) - caplog.records[-1].created
    assert len(minutes) <= 3
    assert 60 * minutes[-1] == pytest.approx(left_s, rel=0.2, abs=60)
