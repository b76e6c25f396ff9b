"""That the benchmark measures. What it finds depends on the machine."""

import numpy as np
import pytest

from dems_ros import make_observer
from dems_ros.analysis.bench import body
from dems_ros.analysis.bench.plants import flight_case
from dems_ros.analysis.bench.ticks import peer_filter
from dems_ros.cli.main import main


def test_every_row_has_a_figure_and_its_ratio_to_the_peer(capsys):
    parts = ["body", "steps", "table", "growth", "estimate", "hour"]
    assert main(["bench", "--quick", "--only", *parts]) == 0
    lines = [line for line in capsys.readouterr().out.splitlines() if line.startswith("| ")]
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]
    rows = [row for row in rows if row[0] != "measure"]
    assert len(rows) == 19
    for _, ours, peer, ratio, _ in rows:
        assert float(ours) > 0
        assert float(ratio) == pytest.approx(float(ours) / float(peer), rel=2e-3, abs=1e-3)


def test_the_six_axis_peer_finds_six_velocities():
    peer, velocity = body.peer_filter(), np.arange(6.0)
    for k in range(240):
        peer.predict()
        peer.update(velocity * k / 120)
    np.testing.assert_allclose(peer.x.ravel()[1::2], velocity, atol=1e-6)


def test_the_peer_is_the_same_filter_as_ours():
    case = flight_case()
    peer, ours = peer_filter(case), make_observer("kf", case.model)
    for y, v in zip(case.y, case.v, strict=True):
        peer.update(y)
        x, estimate = peer.x.copy(), ours.step(y, v)
        peer.predict(v)
    np.testing.assert_allclose(x, estimate.x, atol=1e-4)  # Ours stops once settled.
