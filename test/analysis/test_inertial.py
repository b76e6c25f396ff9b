import numpy as np
import pytest
from support import imu
from support.imu import flown, imu_settings, record, spoiled

from dems_ros.analysis.inertial import _gaps, examine_imu, fit_imu, score_gaps
from dems_ros.errors import DemsError
from dems_ros.flights import Flight
from dems_ros.settings import updated

TURNED = (3.0, -0.05, 1.6)


def flight_of(recorded):
    return Flight.from_samples("made up", recorded.samples())


def resting(t):
    return imu.smooth_motion(0 * t)


def test_the_stored_settings_hold_from_the_start():
    flights = [record(6.0, mounting=TURNED, delay=0.04), record(1.5, motion=resting)]
    fit = fit_imu(list(map(flight_of, flights)), imu_settings())
    assert np.allclose(fit.changes["imu.mounting"], TURNED, atol=0.01)
    assert np.allclose(fit.changes["imu.gyro_bias"], imu.GYRO_BIAS, atol=0.003)
    assert np.allclose(fit.changes["imu.acc_bias"], imu.ACC_BIAS, atol=0.08)
    assert "40 ms late" in fit.lines[0]
    other = record(1.3, mounting=TURNED, delay=0.04, seed=1).hide(0.8, 0.5)
    assert imu.worst(flown(other, updated(imu_settings(), fit.changes)), "position", 0.8) < 0.03


@pytest.mark.parametrize(
    ("recorded", "is_sound", "words"),
    [
        (lambda: record(2.5), True, "200 Hz"),
        (lambda: record(2.5, mounting=TURNED), False, "unlike imu.mounting"),
        (lambda: record(1.5, motion=resting), None, "tilt and turn"),
        (lambda: spoiled(record(1.5), ("stop", 0, 9)), False, "imu.topic"),
        (lambda: spoiled(record(1.5), ("frozen", 0.5, 9)), False, "frozen"),
    ],
)
def test_an_examination_says_what_is_wrong(recorded, is_sound, words):
    finding = examine_imu(recorded().samples(), imu_settings(mounting=imu.STRAIGHT))
    assert finding.is_sound is is_sound and words in finding.text


def test_flights_that_cannot_be_fitted_are_refused_with_the_cure():
    in_g = record(1.6)
    in_g.readings[:, 3:] /= 9.81
    for flights, words in (
        ([in_g], "imu.acc_unit"),
        ([record(1.0, motion=resting)], "tilt and turn"),
        ([record(2.0), record(2.0, mounting=TURNED)], "mounted differently"),
    ):
        with pytest.raises(DemsError, match=words):
            fit_imu(list(map(flight_of, flights)), imu_settings())


def test_both_filters_bridge_hidden_poses_far_better_than_no_imu(monkeypatch):
    monkeypatch.setattr(_gaps, "_START", 3.5)
    monkeypatch.setattr(_gaps, "_RUNS", 1)
    scores = score_gaps([flight_of(record(5.7, mounting=TURNED))], imu_settings())
    ours, alone, rival = (row["rms_distance"][2] for row in scores.document["scores"].values())
    assert max(ours, rival) < 0.03 and alone > 0.25
    assert f"{ours * 100:.1f} cm" in scores.notes[0] and scores.document["count"] == 1
    with pytest.raises(DemsError, match="too short"):
        score_gaps([flight_of(record(2.0))], imu_settings())
