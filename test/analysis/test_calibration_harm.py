"""A calibration is never worse than none, and a fit that fails costs no other."""

import dataclasses
import json

import pytest

from dems_ros.analysis.calibration import STEPS, axis_fit, calibrate, procedure, summarize
from dems_ros.analysis.calibration._scoring import excerpts, score
from dems_ros.analysis.report import Run
from dems_ros.analysis.report._verdict import summary
from dems_ros.analysis.report.comparison import Comparison
from dems_ros.analysis.report.export import as_json
from dems_ros.errors import DemsError
from dems_ros.flights import Flight, simulate_flight
from dems_ros.flights.flight import row_samples
from dems_ros.observers import OBSERVERS
from dems_ros.settings import updated
from dems_ros.settings.config import dump_settings, load_settings
from dems_ros.tracking.samples import Pose
from dems_ros.tracking.tracker import Tracker

START = load_settings()


def roll_only(seed, gyro=True, **vehicle):
    flight = simulate_flight(seed, 11.0, **vehicle)
    rows = row_samples(flight.t, flight.angle, flight.motors, flight.gyro if gyro else None)
    return Flight.from_samples("roll", rows)


def harm(settings, flight):
    return score([flight], settings)["roll"].rmse / score([flight], START)["roll"].rmse


def refuse(*_):
    raise DemsError("no stable Kalman filter exists")


@pytest.fixture(autouse=True)
def few_observers(monkeypatch):
    monkeypatch.setattr(procedure, "FITTED_OBSERVERS", ("dems", "kf"))
    monkeypatch.setattr(procedure, "OBSERVERS", ("dems", "kf"))


@pytest.mark.parametrize(
    ("seed", "vehicle"),
    [(1, {"rate": 100.0, "telemetry_delay": 4, "setpoint": 0.0}), (2, {"rate": 50.0})],
)
def test_without_a_gyro_another_flight_is_no_worse(seed, vehicle):
    result = calibrate([roll_only(seed, gyro=False, **vehicle)], START)
    assert harm(result.settings, roll_only(seed + 10, **vehicle)) < 1.1
    assert "Good" not in summarize(result, ["roll"])


def test_a_fit_to_a_misleading_stand_in_is_not_used(monkeypatch):
    honest = axis_fit.stand_in_rate
    monkeypatch.setattr(axis_fit, "stand_in_rate", lambda *given: -honest(*given))
    result = calibrate([roll_only(1, gyro=False, rate=100.0)], START)
    assert "kept, as the fit was worse" in summarize(result, ["roll"])
    assert harm(result.settings, roll_only(2, rate=100.0)) < 1.1


def test_a_config_that_suits_the_vehicle_stays_and_the_verdict_is_that_of_compare():
    flight = roll_only(4, gyro=False)
    again = calibrate([flight], START)
    assert list(again.kept) == ["roll"]
    assert again.settings.vehicle == START.vehicle
    assert again.settings.dems == START.dems
    found = json.loads(as_json([Comparison(Run(flight, again.settings), only=["dems"])]))
    ratio = found["flights"][0]["observers"]["dems"]["ratio_to"]["derivative"]
    assert again.scores["roll"].ratio.value == pytest.approx(ratio["value"])
    assert again.scores["roll"].ratio.outcome == ratio["outcome"]


def test_a_baseline_that_fails_is_named_and_the_rest_is_fitted(monkeypatch):
    monkeypatch.setattr(procedure, "FITTED_OBSERVERS", ("dems", "kf", "kernel_kf"))
    monkeypatch.setattr("dems_ros.analysis.calibration.tuning.kernel_filter", refuse)
    result = calibrate([roll_only(1, rate=100.0)], START)
    assert "Left out: kernel_kf, whose fit failed (roll)" in summarize(result, ["roll"])
    assert result.checks.keys() == {"dems", "kf"}


def test_where_every_fit_fails_all_observers_still_run_on_six_axes(monkeypatch, tmp_path):
    monkeypatch.setattr(axis_fit, "_finished", refuse)
    monkeypatch.setattr(axis_fit, "fit_vehicle", refuse)
    flight, steps = simulate_flight(1, 11.0, rate=100.0), []
    result = calibrate([flight], START, steps.append)
    assert len(steps) == STEPS
    assert set(result.kept.values()) == {"the fit failed"}
    (tmp_path / "out.yaml").write_text(dump_settings(result.settings))
    written = load_settings(tmp_path / "out.yaml")
    for name in OBSERVERS:
        Tracker(updated(written, {"observer": name}))
    plain = Flight.from_samples("plain", flight.samples)
    said = summary(Comparison(Run(plain, written), only=["dems"]))[1]
    assert "vertical velocity" in said
    assert said in summarize(result, ["plain"])


def test_a_long_flight_is_scored_where_it_is_liveliest(monkeypatch):
    monkeypatch.setattr("dems_ros.analysis.calibration._scoring.LONGEST_FIT", 2.0)
    flight = roll_only(1)
    lively = (flight.t - flight.t[0] > 6) & (flight.t - flight.t[0] < 8)
    (part,) = excerpts([dataclasses.replace(flight, angle=flight.angle * lively)], 120.0)
    assert part.t[[0, -1]] - flight.t[0] == pytest.approx([6, 8], abs=0.05)
    assert [each.stamp for each in part.samples if isinstance(each, Pose)] == part.t.tolist()
