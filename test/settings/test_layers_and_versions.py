from pathlib import Path

import numpy as np
import pytest
import yaml

from dems_ros.analysis.scores import rate_rmse
from dems_ros.errors import DemsError
from dems_ros.flights import load_flight
from dems_ros.settings import Settings, parameters
from dems_ros.settings.config import dump_settings, load_settings
from dems_ros.settings.layers import layered
from dems_ros.settings.views import axis_view
from dems_ros.tracking.tracker import Tracker, track

VERSION_1 = Path(__file__).parent / "version_1"


def flattened(tree, prefix=""):
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, tuple(value) if isinstance(value, list) else value


@pytest.mark.parametrize("name", ["ardrone2", "crazyflie"])
def test_a_version_1_config_opens_whole_and_takes_no_other_vehicles_axes(name):
    path = VERSION_1 / f"{name}.yaml"
    written = dict(flattened(yaml.safe_load(path.read_text())["/**"]["ros__parameters"]))
    settings = load_settings(path)
    loaded = {each.name: each.value for each in parameters(settings)}
    assert len(written) > 80
    assert {key: loaded[key] for key in written} == written
    assert not settings.pitch.vehicle.models_motors
    assert settings.thrust == Settings().thrust
    borrowed, own = settings.yaw.kf.pose_only, settings.kf.pose_only
    assert (borrowed.process_noise, borrowed.output_noise) == (own.process_noise, own.output_noise)
    assert borrowed.interval == pytest.approx([2.5 * each for each in own.interval])


@pytest.mark.parametrize(
    ("config", "flight", "released"),
    [
        ("ardrone2", "exp_21_WW_WM_1.mat", 0.0294),
        ("ardrone2", "exp_21_WW_WM_0.mat", 0.0120),
        ("crazyflie", "B9_trefoil_fast_rep1.csv", 0.104),
    ],
)
def test_a_version_1_config_is_as_accurate_as_it_was(real_flights, config, flight, released):
    settings = load_settings(VERSION_1 / f"{config}.yaml")
    flight = load_flight(real_flights / flight, settings)
    rate = np.array([output.roll_rate for output in track(flight, Tracker(settings))])
    assert rate_rmse(rate, flight.gyro) < 1.05 * released


def test_choosing_pitch_brings_its_own_model_to_the_top():
    base = load_settings()
    pitched = layered(base, {"pose.axis": "pitch"})
    assert pitched.vehicle == base.pitch.vehicle != base.vehicle
    assert axis_view(pitched, "roll").dems == base.dems


def test_one_changed_gain_keeps_the_other_axes():
    base = load_settings()
    assert layered(base, {"vehicle.gain": 0.1}).pitch == base.pitch
    assert base.pitch.vehicle.models_motors


def test_a_group_that_would_be_ignored_is_refused():
    with pytest.raises(DemsError, match=r"no effect .* set 'vehicle\.gain'"):
        layered(load_settings(), {"roll.vehicle.gain": 0.1})


@pytest.mark.parametrize("changes", [{}, {"pose.axis": "pitch"}, {"vehicle.mix": [1, 1, -1, -1]}])
def test_a_written_config_reads_back_and_starts_with_the_vehicle(tmp_path, changes):
    settings = layered(load_settings("crazyflie"), changes)
    text = dump_settings(settings, "Title\nReport")
    (tmp_path / "own.yaml").write_text(text)
    assert load_settings(tmp_path / "own.yaml") == settings
    first_screen = "\n".join(text.splitlines()[:30])
    assert all(word in first_screen for word in ("rate:", "yaw.vehicle:", "thrust:"))
