import dataclasses
import functools
import json

import numpy as np
import pytest
from support.flight_files import hover

from dems_ros import DemsError
from dems_ros.analysis._fitted_on import fitted_flights, fitted_sentence
from dems_ros.analysis.report import Run, page
from dems_ros.analysis.report.comparison import Comparison
from dems_ros.analysis.report.export import as_json
from dems_ros.analysis.report.findings import findings, headline, overall
from dems_ros.analysis.report.table import as_text
from dems_ros.flights import Flight, simulate_flight
from dems_ros.flights.flight import row_samples
from dems_ros.observers import OBSERVERS
from dems_ros.settings import updated
from dems_ros.settings.config import dump_settings, load_settings
from dems_ros.tracking.tracker import Tracker, track

SETTINGS = load_settings()
HOVER = hover(6.0)


@pytest.fixture(autouse=True)
def two_observers(monkeypatch):
    """The command's tests run them all. These are about the report, and quicker with two."""
    some = {name: OBSERVERS[name] for name in ("kf", "dems")}
    monkeypatch.setattr("dems_ros.analysis.report.comparison.OBSERVERS", some)


def changed(**columns):
    arrays = {name: getattr(HOVER, name) for name in ("t", "angle", "motors", "gyro")}
    arrays = {name: rows[: len(columns.get("t", rows))] for name, rows in arrays.items()}
    return Flight.from_samples("changed", row_samples(**{**arrays, **columns}))


def garbled(values):
    values = values.copy()
    values.flat[300], values.flat[600] = 1e200, -np.inf
    return values


def compare(flight, recorded=None):
    return Comparison(Run(flight, SETTINGS, recorded or {}))


def numbers(comparison):
    return json.loads(as_json([comparison]))["flights"][0]


@functools.cache
def outputs():
    return list(track(HOVER.samples, Tracker(SETTINGS)))


def off_by(error):
    return [out._replace(roll_rate=g + error) for out, g in zip(outputs(), HOVER.gyro, strict=True)]


@pytest.mark.parametrize(
    ("error", "words", "outcome"),
    [
        (0.008, "20% less error than the Kalman filter", "better"),
        (0.012, "20% more error than the Kalman filter", "worse"),
        (0.03, "3.0 times the error of the Kalman filter", "worse"),
    ],
)
def test_the_words_follow_what_the_nodes_published(error, words, outcome):
    comparison = compare(HOVER, {"dems": off_by(error), "kf": off_by(0.01)})
    dems = numbers(comparison)["observers"]["dems"]
    assert (dems["source"], dems["rate_rmse"]) == ("node", pytest.approx(error))
    assert dems["ratio_to"]["kf"]["outcome"] == outcome
    assert words in headline(comparison)
    assert f"{outcome} on 2" in overall([comparison] * 2)[0]
    said = " ".join(findings(comparison))
    assert ("dems loses to kf" in said) == (outcome == "worse")
    assert "differ by up to" in said
    assert "simulated" in said


def test_a_difference_within_chance_is_called_level():
    rng = np.random.default_rng(0)
    errors = rng.normal(0, 0.01, len(HOVER.t))
    recorded = {
        name: [out._replace(roll_rate=r) for out, r in zip(outputs(), rates, strict=True)]
        for name, rates in (("dems", HOVER.gyro + errors), ("kf", HOVER.gyro + errors[::-1]))
    }
    assert "level with the Kalman filter" in headline(compare(HOVER, recorded))


def test_a_withheld_estimate_leaves_the_last_one_standing():
    recorded = off_by(0.0)
    for row in range(300, 340):
        recorded[row] = recorded[row]._replace(roll_rate=np.nan, publishable=False)
    squares = np.sum((HOVER.gyro[300:340] - HOVER.gyro[299]) ** 2)
    rmse = compare(HOVER, {"dems": recorded}).rows["dems"].rmse
    assert rmse == pytest.approx(np.sqrt(squares / (len(recorded) - 130)))


def test_without_a_gyro_nothing_is_passed_off_as_the_true_error():
    blind, sighted = compare(changed(gyro=None)), compare(HOVER)
    dems = numbers(blind)["observers"]["dems"]
    assert numbers(blind)["reference"] == "stand-in"
    assert dems["rate_rmse"] is dems["coverage"] is None
    assert 0 < dems["stand_in_rmse"] < 0.5 * np.std(HOVER.gyro)
    assert np.array_equal(blind.traces["dems"].rate, sighted.traces["dems"].rate)
    text = as_text([blind])
    assert "no gyro" in text
    assert "rate RMSE" not in text


def test_the_prediction_error_is_that_of_the_pose_six_samples_on():
    roll, rate = np.array([(out.roll, out.roll_rate) for out in outputs()]).T
    misses = (roll[:-6] + 0.05 * rate[:-6] - HOVER.angle[6:])[120:-10]
    found = compare(HOVER).rows["dems"].prediction_rmse
    assert found == pytest.approx(np.sqrt(np.mean(misses**2)))


@pytest.mark.parametrize("gyro", [HOVER.gyro, None])
def test_faults_are_named_and_do_not_spoil_the_rest(gyro):
    angle = HOVER.angle.copy()
    angle[300:330], angle[400] = np.nan, angle[400] + np.pi
    faulty, clean = compare(changed(angle=angle, gyro=gyro)), compare(changed(gyro=gyro))
    assert not clean.faults
    assert not clean.faulty.any()
    assert faulty.faulty[[300, 329, 400]].all()
    assert "rejected" in " ".join(numbers(faulty)["faults"])
    for name in ("dems", "derivative"):
        row = faulty.rows[name]
        assert (row.clean_rmse or row.rmse) < 2 * clean.rows[name].rmse


@pytest.mark.parametrize(
    "columns",
    [
        {"motors": None, "gyro": None},
        {"motors": HOVER.motors[:, :2]},
        {"t": 0 * HOVER.t},
        {"t": HOVER.t % 3},
        {"t": HOVER.t + 1e9 * (HOVER.t > 3)},
        {"t": HOVER.t * 2, "gyro": HOVER.gyro / 2},
        {"gyro": 0 * HOVER.gyro},
        {"motors": 0 * HOVER.motors, "gyro": 0 * HOVER.gyro},
        {name: garbled(getattr(HOVER, name)) for name in ("t", "angle", "motors", "gyro")},
        {"gyro": np.where(HOVER.t < 0.5, HOVER.gyro, np.nan)},
        {"t": HOVER.t[:160], "angle": HOVER.angle[:160]},
    ],
    ids=lambda columns: "+".join(columns),
)
@pytest.mark.filterwarnings("error")
def test_odd_flights_give_finite_numbers_and_a_rising_time(columns):
    comparison = compare(changed(**columns))
    assert numbers(comparison)["observers"].keys() == {"dems", "kf", "derivative"}
    assert np.all(np.diff(comparison.time) > 0)
    assert comparison.time[-1] < 13
    assert "nan" not in as_text([comparison]).split()


def test_frequent_single_dropouts_leave_the_stand_in_usable():
    angle = np.where(np.arange(len(HOVER.t)) % 20 == 7, np.nan, HOVER.angle)
    patchy, whole = compare(changed(angle=angle, gyro=None)), compare(changed(gyro=None))
    assert len(patchy.scorer.scored) > 0.9 * len(whole.scorer.scored)
    assert patchy.rows["dems"].rmse == pytest.approx(whole.rows["dems"].rmse, rel=0.3)


def test_trouble_that_only_another_observer_has_is_named():
    deaf = updated(SETTINGS, {"kf.output_noise": [10.0, 10.0]})
    faults = Comparison(Run(HOVER, deaf)).faults
    assert faults
    assert all(fault.startswith("with kf, ") for fault in faults)


def test_a_gyro_of_the_wrong_sign_is_pointed_out():
    assert "another sign" in " ".join(findings(compare(changed(gyro=-HOVER.gyro))))


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"t": HOVER.t[:100], "angle": HOVER.angle[:100]}, "changed has too few usable poses"),
        ({"angle": np.nan * HOVER.angle}, "changed: its pose is lost throughout"),
        ({"angle": 0 * HOVER.angle}, "changed: its attitude is the same in all 720 poses"),
    ],
)
def test_a_flight_with_nothing_to_score_is_refused(columns, cause):
    with pytest.raises(DemsError, match=cause):
        compare(changed(**columns))


def test_the_page_does_not_grow_with_the_flight(monkeypatch, tmp_path):
    monkeypatch.setattr(page, "MOST_POINTS", 400)
    monkeypatch.setattr(page, "get_plotlyjs", str)
    sizes = []
    for duration in (8.0, 24.0):
        flight = dataclasses.replace(hover(duration), name="long")
        page.write_page([compare(flight)], tmp_path / "page.html")
        sizes.append((tmp_path / "page.html").stat().st_size)
    assert sizes[1] < 1.5 * sizes[0]  # The two close-ups overlap in a short flight.


def test_the_terminal_gets_a_verdict_and_one_table(monkeypatch):
    monkeypatch.setattr("dems_ros.analysis.report.comparison.OBSERVERS", OBSERVERS)
    comparison = compare(simulate_flight(duration=3.0))
    for flights in (1, 5):
        lines = as_text([comparison] * flights).splitlines()
        assert len(lines) <= 20
        assert sum(line.startswith("---") for line in lines) == 1


OTHER_VEHICLE = updated(SETTINGS, {"vehicle.rate_feedback": -30.0})


@pytest.mark.parametrize(
    ("settings", "fitted_on", "gyro", "cure"),
    [
        (SETTINGS, (), True, "Fit your vehicle with `dems calibrate`"),
        (OTHER_VEHICLE, ("changed",), True, "will not help. Check the timing"),
        (OTHER_VEHICLE, ("changed",), False, "will not help. Record the gyro"),
        (OTHER_VEHICLE, ("another",), True, "those and this one together"),
    ],
)
def test_the_advice_depends_on_what_the_settings_were_fitted_to(settings, fitted_on, gyro, cure):
    motors = HOVER.motors[:, [1, 0, 3, 2]] if settings is SETTINGS else HOVER.motors
    flight = changed(motors=motors, gyro=HOVER.gyro if gyro else None)
    comparison = Comparison(Run(flight, settings, fitted_on=fitted_on))
    said = " ".join(numbers(comparison)["findings"])
    assert cure in " ".join(as_text([comparison]).split())
    assert ("dems calibrate" in said) == (settings is SETTINGS)


def test_a_config_that_does_well_gets_no_advice():
    assert "calibrate" not in as_text([compare(HOVER)])


def test_a_config_names_the_flights_that_it_was_fitted_to(tmp_path):
    names = ("a flight.1", "x" * 70, "y" * 70)
    config, rig = tmp_path / "vehicle.yaml", tmp_path / "rig.yaml"
    config.write_text(dump_settings(OTHER_VEHICLE, f"Title\n{fitted_sentence(60, 99.5, names)}"))
    assert fitted_flights(config, OTHER_VEHICLE) == names
    rig.write_text("/**: {ros__parameters: {pose: {topic: mine}}}")
    assert fitted_flights(rig, load_settings(rig)) == ("exp_21_WW_WM_1", "exp_24_WW_WM_2")
    assert fitted_flights("paper", load_settings("paper")) == ()
