import math
import random
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from support.streams import RECORDED, SIMULATED, Run, flight_rows, new_tracker, rmse

from dems_ros.analysis.scores import rate_rmse
from dems_ros.observers import OBSERVERS, ObserverStack
from dems_ros.observers.dems import Dems
from dems_ros.settings import updated
from dems_ros.tracking.faults import Fault
from dems_ros.tracking.fusion._drive import efforts
from dems_ros.tracking.fusion._feed import AxisFeed
from dems_ros.tracking.samples import Gyro, Motors, Pose
from dems_ros.tracking.tracker import track
from dems_ros.tracking.vehicle import flown, vehicle_observer

WILD = [math.nan, math.inf, -math.inf, 0.0, -0.0, 5e-324, 1e-9, -1.0, 9e5, 9e8, 1e18, 1.7e308]


def direct(rows):
    """The chosen observer's own estimates, with no tracker around it."""
    settings = rows.settings
    observer = vehicle_observer(settings, 1 / settings.rate, use_motors=True)
    feed = AxisFeed(flown(settings.vehicle, True, settings.observer), 1 / settings.rate, True)
    thrusts = [efforts(commands, settings.thrust) for commands in rows.motors.tolist()]
    mix = np.array(thrusts) @ settings.vehicle.mix
    samples = map(feed.sample, rows.angle[2:].tolist(), mix[2:].tolist())
    estimates = [observer.step(y, v) for *y, v in samples]
    return estimates[:2] + estimates


def wild_samples(seed, left):
    """Spells of sane samples, and spells in which any field may hold anything."""
    rng = random.Random(seed)
    stamp = angle = 0.0

    def spoiled(value):
        return rng.choice(WILD) * rng.choice([1, -1]) if rng.random() < wildness else value

    while left > 0:
        wildness = rng.choice([0, 0, 0.02, 0.3, 1])
        period = rng.choice([1 / 120, 1 / 120, 0, 1e-9, 1e-4, 1 / 360, 0.02, 0.2, 5, -0.01])
        jitter, step = rng.choice([0, 0.3, 3]), rng.choice([0, 1e-3, 0.1, 3])
        scale = rng.choice([0, 1, 200, 1e8])
        for _ in range(rng.randrange(1, 80)):
            stamp += period * rng.gauss(1, jitter)
            angle += rng.gauss(0, step)
            values = [spoiled(scale * rng.random()) for _ in range(rng.choice([4, 4, 4, 0, 3, 9]))]
            yield Motors(rng.choice([spoiled(stamp), stamp, None]), values)
            yield Pose(spoiled(stamp), spoiled(angle))
            left -= 1


@pytest.mark.parametrize("name", [SIMULATED, *RECORDED])
def test_a_clean_flight_loses_nothing_and_raises_no_alarm(name, request):
    rows = flight_rows(name, request)
    tracker, outputs = new_tracker(rows.settings), []
    for output in track(rows.changed(rest=None).samples(), tracker):
        outputs.append(output)
        assert tracker.health.active() == []
    assert tracker.health.summary() == []
    assert [output.status for output in outputs] == ["coasting"] * 2 + ["ok"] * (len(rows) - 2)
    rate = np.array([output.roll_rate for output in outputs])
    expected = np.array([estimate.x[1] for estimate in direct(rows)])
    assert rate_rmse(rate, rows.gyro) < 1.08 * rate_rmse(expected, rows.gyro)  # the blend's price


def test_mocap_glitches_four_times_the_recorded_ones_cost_a_few_frames_and_no_accuracy(rows, clean):
    rows.angle[100::97] += 0.055
    rows.angle[101::97] -= 0.055
    run = Run(rows)
    assert run.faults <= {Fault.REJECTED_POSES}
    assert np.mean(run.status == "coasting") < 0.03
    assert rmse(run.motion - clean.motion) < 0.04


@pytest.mark.parametrize("observer", OBSERVERS)
def test_the_output_is_the_observers(simulated, observer):
    rows = simulated[:400].configured({"observer": observer, "checks.detect_misfit": False})
    output, estimate = Run(rows.changed(rest=None)).outputs[-1], direct(rows)[-1]
    delay = flown(rows.settings.vehicle, True, observer).delay
    assert (output.stamp, output.status, output.publishable) == (rows.t[-1], "ok", True)
    assert output.age == pytest.approx(estimate.lag / rows.settings.rate)
    assert output.roll - rows.angle[2] == pytest.approx(estimate.x[:2] @ [1, delay], abs=1e-5)
    assert output.roll_rate == pytest.approx(estimate.x[1], abs=2e-4)
    assert output.s == (estimate.s and pytest.approx(estimate.s, rel=0.05))
    assert output.roll_variance >= 0.99 * estimate.variance[0]


@pytest.mark.parametrize("observer", OBSERVERS)
def test_any_samples_give_finite_outputs_and_a_clean_flight_after_them(simulated, observer):
    rows = simulated.configured({"observer": observer}).changed(rest=None)
    tracker = new_tracker(rows.settings)
    for output in track(wild_samples(observer, 300 if observer == "kernel_kf" else 1500), tracker):
        assert all(math.isfinite(number or 0) for number in output[:8]), output
        assert min(output.roll_variance, output.rate_variance) >= 0
        assert abs(output.roll) <= math.pi
        assert output.status == "ok" or tracker.health.summary() or tracker.health.time < 1
    assert tracker.health.values()["poses"] == str(tracker.health.poses)
    after = [output.roll_rate for output in track(rows.changed(t=rows.t + 1e6).samples(), tracker)]
    assert rmse((after - Run(rows).roll_rate)[-200:]) < 0.05


def test_later_samples_change_no_earlier_output(simulated):
    samples = [*simulated[:300].changed(rest=None).samples(), *wild_samples(0, 300)]
    whole = Run(simulated, samples).outputs
    for cut in (50, 601, 900):
        changed = Run(simulated, [*samples[:cut], *wild_samples(cut, 100)]).outputs
        poses = sum(isinstance(sample, Pose) for sample in samples[:cut])
        assert changed[:poses] == whole[:poses]
        assert changed[poses:] != whole[poses:]


def test_the_reference_gyro_changes_nothing(simulated):
    samples = [s for sample in simulated.samples() for s in (Gyro(sample.stamp, 5.0), sample)]
    assert Run(simulated, samples).outputs == Run(simulated).outputs


def test_a_reset_forgets_s_and_is_counted(simulated):
    first = Run(simulated[:3]).outputs[-1]
    tracker = Run(simulated[:400]).tracker
    tracker.reset()
    outputs = list(track(simulated[400:403].samples(), tracker))
    assert [output.status for output in outputs] == ["coasting", "coasting", "ok"]
    assert outputs[-1].s == first.s
    assert tracker.health.values()["resets"] == "1"


def test_a_live_setting_acts_on_the_next_pose(simulated):
    tracker = Run(simulated[:400]).tracker
    tracker.apply(updated(simulated.settings, {"checks.coast_time": 0.0}))
    assert not tracker.on_pose(
        simulated[400:401].changed(angle=np.array([math.nan])).poses()[0]
    ).publishable


def test_a_warning_passes_and_the_summary_keeps_it(simulated):
    simulated.angle[300] = math.nan
    assert Run(simulated[:400]).health.active() == [Fault.DROPPED_POSES.value]
    health = Run(simulated).health
    assert health.active() == []
    assert health.summary() == [f"{Fault.DROPPED_POSES.value} (dropped poses: 1)"]
    assert health.values()["dropped poses"] == "1"


@pytest.mark.parametrize(("rows_on_bound", "is_reported"), [(120, False), (500, True)])
def test_s_on_a_bound_is_reported_once_it_lasts(simulated, monkeypatch, rows_on_bound, is_reported):
    tracker = Run(simulated[:-rows_on_bound]).tracker
    monkeypatch.setattr(Dems, "s_on_bound", True)
    list(track(simulated[-rows_on_bound:].samples(), tracker))
    assert any("bound" in line for line in tracker.health.active()) == is_reported
    assert tracker.health.values()["s on a bound"] == ("yes" if is_reported else "no")


@pytest.mark.parametrize("field", ["observer", "rate", "bias"])
def test_a_diverged_observer_is_reset_and_not_published(simulated, field):
    tracker, step = Run(simulated[:400]).tracker, ObserverStack.estimate

    def diverging(stack, *given):
        if field != "observer":
            setattr(tracker.body.axes[0].filter, field, math.nan)
        return step(stack, *given) * (math.nan if field == "observer" else 1)

    with patch.object(ObserverStack, "estimate", diverging):
        (output,) = track(simulated[400:401].samples(), tracker)
    assert not output.publishable
    assert all(each.publishable for each in track(simulated[401:].samples(), tracker))
    assert tracker.health.counts == {Fault.DIVERGENCES: 1}


def test_free_energy_is_that_of_the_estimator_in_use(simulated):
    with_motors = Run(simulated).tracker.free_energy()
    s, energy = Run(simulated.changed(motors=None)).tracker.free_energy()
    assert len(s) == len(energy) > 2
    assert not np.array_equal(energy, with_motors[1])
    assert Run(simulated.configured({"observer": "kf"})).tracker.free_energy() is None


def test_the_manual_explains_every_health_value(simulated):
    page = (Path(__file__).parents[2] / "docs" / "troubleshooting.md").read_text(encoding="utf-8")
    assert [
        key for key in new_tracker(simulated.settings).health.values() if f"`{key}`" not in page
    ] == []


def test_catching_up_between_poses_changes_no_estimate(simulated):
    samples, tracker = simulated[:300].samples(), new_tracker(simulated.settings)
    outputs = []
    for output in track(samples, tracker):
        outputs.append(output)
        tracker.catch_up()
    assert outputs == Run(simulated, samples).outputs
