"""A flight through the four estimators. It starts when they listen, and ends with the flight."""

import json
from pathlib import Path

from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
    Shutdown,
    TimerAction,
)
from launch.conditions import IfCondition
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration, ThisLaunchFileDir
from launch_ros.actions import Node, SetParameter
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import ExecutableInPackage

from dems_ros.errors import DemsError
from dems_ros.ros.launching import DECODED_INPUTS, looks_like_bag
from launch import Action, LaunchContext, LaunchDescription

NODES = ["dems", "kf", "sa", "smikf"]
# rqt_plot passes over a topic that does not exist when it starts.
PLOT_DELAY = 3.0


def replay(context: LaunchContext) -> list[Action]:
    flight, bag = (LaunchConfiguration(name).perform(context) for name in ("flight", "bag"))
    if bool(flight) == bool(bag):
        raise DemsError("name one recording: flight:=FILE, or bag:=BAG to play it as recorded")
    path = str(Path(flight or bag).expanduser())  # A shell leaves the ~ after := as it is.
    decode = bool(flight) or not looks_like_bag(path)
    return [*estimators(decode), *play(context, path, decode)]


def estimators(decode: bool) -> list[Action]:
    # These go on the command line, where an empty text needs its quotes.
    inputs = {key: json.dumps(text) for key, text in DECODED_INPUTS.items()} if decode else {}
    return [
        SetParameter("output.replay", True),
        *(SetParameter(key, ParameterValue(text, value_type=str)) for key, text in inputs.items()),
        IncludeLaunchDescription(
            PythonLaunchDescriptionSource([ThisLaunchFileDir(), "/compare.launch.py"]),
            launch_arguments=[("use_sim_time", "true")],
        ),
    ]


def play(context: LaunchContext, path: str, decode: bool) -> list[Action]:
    plot = IfCondition(LaunchConfiguration("plot")).evaluate(context)
    record = LaunchConfiguration("record").perform(context)
    listeners = [*NODES, "rosbag2_recorder"] if record else NODES
    player = [ExecutableInPackage("dems", "dems_ros"), "play", path]
    if decode:
        player += ["--decode", "--config", LaunchConfiguration("config")]
    options = ["--rate", LaunchConfiguration("rate"), "--clock", "--wait-for", *listeners]
    # With a plot, closing its window ends the launch.
    actions = [
        ExecuteProcess(cmd=player + options, output="screen", on_exit=None if plot else Shutdown())
    ]
    if record:
        recorder = ["ros2", "bag", "record", "--all", "--output", record]
        actions.append(ExecuteProcess(cmd=recorder, output="screen", on_exit=Shutdown()))
    if plot:
        curves = [f"/{node}/roll_rate/data" for node in NODES]
        window = Node(
            package="rqt_plot", executable="rqt_plot", arguments=curves, on_exit=Shutdown()
        )
        actions.append(TimerAction(period=PLOT_DELAY, actions=[window]))
    return actions


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("flight", "", "Any flight that `dems` reads. Its poses and motors are played."),
        ("bag", "", "In place of flight: a bag, whose topics are all played as recorded."),
        ("rate", "1.0", "Speed, as a multiple of real time."),
        ("config", "ardrone2", "A parameter file, or the name of a shipped one."),
        ("plot", "false", "Show the four roll rates in rqt_plot."),
        ("record", "", "Record inputs and estimates as a new bag of this name."),
    ]
    return LaunchDescription(
        [
            *(DeclareLaunchArgument(n, default_value=v, description=d) for n, v, d in arguments),
            OpaqueFunction(function=replay),
        ]
    )
