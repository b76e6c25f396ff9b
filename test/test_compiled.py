"""The compiled tracker answers as the plain one does, and never hides an edit."""

import os
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest
from support import faults, imu

from dems_ros import _build, _compiled
from dems_ros.flights import simulate_flight
from dems_ros.settings import updated
from dems_ros.settings.config import load_settings
from dems_ros.tracking import Motors
from dems_ros.tracking.messages._attitude import Attitude

TRACK = """
import pickle, sys
from dems_ros.tracking import Tracker, _tick, track
settings, samples = pickle.load(sys.stdin.buffer)
tracker = Tracker(settings)
answers = track(samples, tracker)
outputs = [(o.status, o.publishable, [*o.rotation, *o.translation]) for o in answers]
pickle.dump((_tick.__file__, outputs, tracker.health.values()), sys.stdout.buffer)
"""
PROBE = """
from dems_ros._compiled import build_kind
from dems_ros.tracking import _lowpass, _tick
print(build_kind(), _tick.__file__.endswith(".py"), _lowpass.__file__.endswith(".py"), sep="|")
"""


@pytest.fixture
def binaries():
    if reason := _compiled.fault():
        lack = _build.missing_tool()
        pytest.skip(f"compiling needs {lack}" if lack else f"{reason}: python -m dems_ros._build")


@pytest.fixture
def checkout(tmp_path):
    shutil.copytree(_compiled.PACKAGE, tmp_path / "dems_ros")
    return tmp_path


def python(*words, cwd=_compiled.PACKAGE.parent, given=b"", **variables):
    env = os.environ | {"DEMS_PLAIN": ""} | variables
    return subprocess.run(
        [sys.executable, *words], cwd=cwd, env=env, input=given, capture_output=True
    )


def probe(checkout, **variables):
    done = python("-c", PROBE, cwd=checkout, **variables)
    assert not done.returncode, done.stderr.decode()
    kind, *are_plain = done.stdout.decode().strip().split("|")
    assert are_plain == [str(kind != "compiled")] * 2
    return kind


def flight_with_motors(seed):
    settings, flight = load_settings(), simulate_flight(duration=26.0)
    columns = map(np.asarray, (flight.t, flight.attitude, flight.position, flight.motors))
    stream = faults.Stream.of(settings, *columns)
    for draw in range(3):
        stream, _ = faults.pairs_of_faults(stream, [seed, draw])
    source, samples = Attitude(settings.pose), []
    columns = stream.t, stream.attitude, stream.position, stream.motors, stream.arrives
    for t, q, p, motors, arrives in zip(*(c.tolist() for c in columns), strict=True):
        samples += [Motors(None, motors), *[source.pose(t, tuple(q), tuple(p))] * arrives]
    return settings, samples


def flight_with_an_imu(seed):
    rng, flight = np.random.default_rng(seed), imu.record(12.0)
    for name in rng.choice(list(imu.FAULTS), 5).tolist():
        start, seconds = rng.uniform(5.0, 11.0), rng.uniform(0.05, 0.5)
        flight = imu.spoiled(flight, (name, start, seconds))
        flight.hide(start + rng.uniform(-0.2, 0.5), seconds)
        flight.position[flight.poses(rng.uniform(5.0, 11.0), seconds)] += rng.normal(0, 0.2, 3)
    return updated(load_settings(), {"imu.topic": "imu", "motors.topic": ""}), flight.samples()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("flight", [flight_with_motors, flight_with_an_imu])
def test_both_builds_give_the_same_estimates_through_random_faults(binaries, flight, seed):
    given, runs = pickle.dumps(flight(seed)), []
    for is_plain in (False, True):
        done = python("-c", TRACK, given=given, DEMS_PLAIN=str(int(is_plain)))
        assert not done.returncode, done.stderr.decode()
        file, outputs, health = pickle.loads(done.stdout)
        assert file.endswith(".py") == is_plain
        statuses = [output[:2] for output in outputs]
        runs.append((statuses, health, np.array([np.hstack(each[2]) for each in outputs], float)))
    compiled, plain = runs
    assert len(set(plain[0])) > 1
    assert compiled[:2] == plain[:2]
    assert plain[1]["internal errors"] == "0"
    # From Python 3.12 on, sum() rounds better than the loop that mypyc makes of it.
    np.testing.assert_allclose(compiled[2], plain[2], rtol=1e-9, atol=1e-9)


def test_the_switch_and_the_version(binaries):
    for value, kind in (("0", "compiled"), ("1", "plain Python (DEMS_PLAIN is set)")):
        said = python("-m", "dems_ros", "--version", DEMS_PLAIN=value).stdout.decode()
        assert said.endswith(f"tracker: {kind}\n")


@pytest.mark.parametrize("file", ["tracking/gating/_gate.py", "tracking/state.py"])
def test_an_edit_puts_all_binaries_out_of_use_until_it_is_undone(binaries, checkout, file):
    path = checkout / "dems_ros" / file
    source = path.read_text()
    path.write_text(source + "EDITED = True\n")
    assert "sources have changed" in probe(checkout)
    path.write_text(source)
    assert probe(checkout) == "compiled"


def test_damaged_binaries_leave_plain_python(binaries, checkout):
    folder = checkout / "dems_ros" / "_binaries"
    _compiled.binary(f"{_compiled.LIBRARY}__mypyc", folder).write_text("no binary")
    assert "does not load" in probe(checkout)
    _compiled.binary("dems_ros.tracking._tick", folder).unlink()
    assert "missing" in probe(checkout)


def test_without_a_compiler_the_build_says_so_and_the_package_runs(checkout):
    shutil.rmtree(checkout / "dems_ros" / "_binaries", ignore_errors=True)
    done = python("-m", "dems_ros._build", cwd=checkout, CC="no-such-compiler")
    assert not done.returncode
    assert b"needs the C compiler no-such-compiler" in done.stderr
    assert probe(checkout) == "plain Python (not compiled)"


def test_a_build_that_fails_names_the_line_and_leaves_the_edit_running(checkout):
    if lack := _build.missing_tool():
        pytest.skip(f"compiling needs {lack}")
    with (checkout / "dems_ros/tracking/_lowpass.py").open("a") as file:
        file.write('WRONG: float = "text"\n')
    done = python("-m", "dems_ros._build", cwd=checkout)
    assert done.returncode == 1
    assert b"_lowpass.py:" in done.stderr
    assert probe(checkout).startswith("plain Python")
