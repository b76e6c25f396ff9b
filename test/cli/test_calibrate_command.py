import numpy as np
import pytest

from dems_ros.analysis.derivative import tuned_derivative
from dems_ros.analysis.scores import rate_rmse
from dems_ros.cli.main import main
from dems_ros.flights import load_flight, simulate_flight, write_bag
from dems_ros.settings.config import load_settings


def estimated_rate(flight, config, out):
    assert main(["estimate", str(flight), "--config", str(config), "--out", str(out)]) == 0
    return np.loadtxt(out, delimiter=",", skiprows=1, usecols=2)


def test_without_the_gyro_it_beats_the_derivative_on_a_flight_it_never_saw(
    real_flights, tmp_path, capsys, monkeypatch
):
    # The other observers take most of the time, and are fitted on one axis elsewhere.
    monkeypatch.setattr("dems_ros.analysis.calibration.procedure.FITTED_OBSERVERS", ("dems", "kf"))
    config, unseen = tmp_path / "vehicle.yaml", real_flights / "exp_24_WW_WM_2.mat"
    fitted_on = real_flights / "exp_21_WW_WM_1.mat"
    assert main(["calibrate", str(fitted_on), "--no-gyro", "--out", str(config)]) == 0
    assert "stand-in" in capsys.readouterr().out
    assert "# Fitted to 29 s at 120 Hz of exp_21_WW_WM_1" in config.read_text()
    assert load_settings(config, "kf", observer="kf").observer == "kf"

    flight = load_flight(unseen, load_settings())
    derivative = rate_rmse(tuned_derivative(flight.angle, flight.gyro, 1 / 120)[0], flight.gyro)
    assert (
        rate_rmse(estimated_rate(unseen, config, tmp_path / "e.csv"), flight.gyro)
        < 0.8 * derivative
    )


def test_a_refusal_is_one_line_and_leaves_the_earlier_file(tmp_path, capsys):
    write_bag(simulate_flight(duration=4.0), tmp_path / "short", load_settings())
    config = tmp_path / "vehicle.yaml"
    config.write_text("mine")
    assert main(["calibrate", str(tmp_path / "short"), "--out", str(config)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "too short" in line
    assert config.read_text() == "mine"


def test_a_missing_option_is_one_line(capsys):
    with pytest.raises(SystemExit):
        main(["calibrate", "flight.csv"])
    (line,) = capsys.readouterr().err.splitlines()
    assert "--out" in line
