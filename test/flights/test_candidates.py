import numpy as np
import pytest
from support.flight_files import body_table

from dems_ros.flights.candidates import Candidate, channel_field, choose, could_serve

ROWS = body_table(2.0)
ATTITUDE, MOTORS, GYRO = ROWS[:, 4:8], ROWS[:, 8:12], ROWS[:, 12:]


def stream(name, rate, values):
    return Candidate(name, "", "", rate, ROWS[: len(values), 0], values)


@pytest.mark.parametrize(
    ("group", "worse", "better"),
    [
        ("pose", ("/mavros/local_position/pose", 250, ATTITUDE), ("/vicon/a", 30, ATTITUDE)),
        ("pose", ("/cf1/pose", 100, ATTITUDE), ("/poses", 100, ATTITUDE)),
        ("pose", ("/mavros/vision_pose/pose", 100, ATTITUDE), ("/vrpn_mocap/a", 100, ATTITUDE)),
        ("pose", ("/a/setpoint", 500, ATTITUDE), ("/b", 20, ATTITUDE)),
        ("pose", ("/vicon/wand", 100, ATTITUDE[[0] * 9]), ("/b", 20, ATTITUDE)),
        ("pose", ("/vicon/a", 100, np.nan * ATTITUDE), ("/b", 20, ATTITUDE)),
        ("pose", ("/a", 10, ATTITUDE), ("/b", 100, ATTITUDE)),
        ("motors", ("/cf1/gyro", 500, GYRO + 9), ("/cf1/log2", 10, MOTORS)),
        ("motors", ("/cf1/log1", 500, GYRO), ("/cf1/log2", 10, MOTORS)),
        ("motors", ("/cf1/gyro", 100, GYRO), ("/cf1/motors", 100, 0 * MOTORS)),
        ("motors", ("/motors", 500, 0 * MOTORS), ("/b", 10, MOTORS)),
        ("motors", ("/gimbal_pwm", 100, MOTORS[:, :2]), ("/b", 50, MOTORS)),
        ("motors", ("/motors", 0, MOTORS[:0]), ("/b", 50, MOTORS)),
    ],
)
def test_the_better_of_two_wins_in_either_order(group, worse, better):
    for pair in ([worse, better], [better, worse]):
        choice = choose(group, [stream(*each) for each in pair])
        assert (choice.best.candidate.name, choice.ties) == (better[0], [])


def test_two_bodies_are_a_tie_and_a_sensor_alone_is_nothing():
    choice = choose("pose", [stream("/vicon/a", 100, ATTITUDE), stream("/vicon/b", 99, ATTITUDE)])
    assert "set 'pose.topic' to one: /vicon/a (100 Hz), /vicon/b" in choice.account("pose.topic")
    assert choose("motors", [stream("/log", 100, GYRO)]).best is None


def test_an_estimators_own_outputs_are_no_candidates():
    joints = "sensor_msgs/msg/JointState"
    types = {"/a/state": joints, "/a/roll_rate": "std_msgs/msg/Float64", "/b/state": joints}
    assert could_serve("motors", types) == ["/b/state"]


def test_channels_become_a_field():
    assert channel_field("output", [0, 1, 4, 5, 6]) == "output[0:2],output[4:7]"
