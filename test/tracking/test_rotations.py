import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from dems_ros.tracking import rotations

PAIRS = [Rotation.random(2, random_state=seed) for seed in range(20)]


@pytest.mark.parametrize("pair", PAIRS)
def test_tuples_turn_as_scipys_rotations_do(pair):
    a, b = map(tuple, pair.as_quat())
    turn = (pair[0].inv() * pair[1]).as_rotvec()
    assert rotations.turn_between(a, b) == pytest.approx(turn)
    assert rotations.turn_between(tuple(-np.array(a)), b) == pytest.approx(turn)
    assert abs(np.dot(rotations.turned(a, *turn), b)) == pytest.approx(1)
    assert rotations.rotated(a, tuple(turn)) == pytest.approx(pair[0].apply(turn))
    euler = rotations.roll_of(a), rotations.pitch_of(a), rotations.yaw_of(a)
    assert euler == pytest.approx(pair[0].as_euler("xyz"))
    assert abs(np.dot(rotations.from_euler(*euler), a)) == pytest.approx(1)
