import os
import subprocess
import sys

import pytest
import yaml

from dems_ros.errors import DemsError
from dems_ros.settings import parameters, updated
from dems_ros.settings.config import config_path, dump_settings, load_settings

SHIPPED = config_path("ardrone2").parent
FILES = [*sorted(SHIPPED.glob("*.yaml")), *sorted(SHIPPED.glob("examples/*.yaml"))]
AWKWARD = {"pose.body": 'y: "1" # é\\', "pose.mounting": [1e-7, 0, -2], "columns.time": "1e3"}


def section(*lines, node="/**"):
    return f"{node}:\n  ros__parameters:\n" + "".join(f"    {line}\n" for line in lines)


@pytest.fixture
def load(tmp_path):
    def load(text, *args, encoding="utf-8"):
        (tmp_path / "rig.yaml").write_bytes(text.encode(encoding))
        return load_settings(tmp_path / "rig.yaml", *args)

    return load


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_shipped_files_load_by_name_and_apply_to_any_node(path):
    assert load_settings(path.stem, "kf") == load_settings(path, "/uav3/renamed")


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_shipped_files_leave_each_baseline_node_its_own_observer(path):
    assert load_settings(path, "kf", observer="kf").observer == "kf"


def test_a_file_lies_over_the_default_config(load):
    assert load(section("rate: 60")) == updated(load_settings(), {"rate": 60.0})


def test_a_file_may_start_from_another_config(load):
    expected = updated(load_settings("crazyflie"), {"pose.body": "cf1"})
    assert load(section("config: crazyflie", "pose.body: cf1")) == expected


def test_an_executables_observer_gives_way_only_to_the_users_file(load):
    assert load_settings("ardrone2", "kf", "kf").observer == "kf"
    assert load(section("observer: sa"), "kf", "kf").observer == "sa"


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        ("rate: 120", "rate", 120.0),
        ("rate: 0120", "rate", 120.0),
        ("rate: '1.2e2'", "rate", 120.0),
        ("rate:\t120\t# Hz", "rate", 120.0),
        ("pose: {mounting: [1e-3, 0, -0.5]}", "pose.mounting", (0.001, 0.0, -0.5)),
        ("pose.y_up: Yes", "pose.y_up", True),
        ("pose.body: no", "pose.body", "no"),
        ("pose.body: 007", "pose.body", "007"),
        ("columns.motors: [1, 2.0]", "columns.motors", ("1", "2.0")),
        ("motors: &m {topic: /a}\n    pose: {<<: *m}", "pose.topic", "/a"),
    ],
)
def test_values_are_read_as_people_write_them(load, line, name, value):
    found = {each.name: each.value for each in parameters(load(section(line)))}[name]
    assert repr(found) == repr(value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_editors_encoding_and_line_ends(load, encoding):
    text = "# réglages\n---\n" + section("rate: 60", "use_sim_time: true", "pose:")
    assert load(text.replace("\n", "\r\n"), encoding=encoding).rate == 60


@pytest.mark.parametrize("node", ["dems", "/dems", "/uav/dems", "/**/dems", "/*", "estimator"])
def test_file_commands_find_a_renamed_or_namespaced_nodes_section(load, node):
    driver = section("server: mocap", "port: 3883", "rate: 7", node="vrpn_mocap")
    assert load(section("rate: 60", node=node) + driver).rate == 60


def test_a_nodes_own_section_beats_the_wildcard_wherever_it_stands(load):
    text = section("rate: 60", node="kf") + section("rate: 90", "pose.body: a")
    assert (load(text, "kf").rate, load(text, "kf").pose.body, load(text).rate) == (60, "a", 90)


def test_two_vehicles_are_told_apart_or_refused(load):
    text = section("rate: 60", node="/a/dems") + "b:\n  dems:\n    ros__parameters: {rate: 90}\n"
    assert [load(text, name).rate for name in ("/a/dems", "/b/dems")] == [60, 90]
    with pytest.raises(DemsError, match="/a/dems and /b/dems"):
        load(text)


def alias_bomb():
    lines = [f"k{n}: &k{n} [{', '.join([f'*k{n - 1}'] * 9)}]" for n in range(1, 12)]
    return section("k0: &k0 [1]", *lines)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (section("rate: 60", "pose: {topik: a}"), r"line 4.*'pose\.topik'.*'pose\.topic'"),
        (section("y_up: true"), r"did you mean 'pose\.y_up'"),
        (section("pose: /mocap"), "is a group"),
        (section("rate: 1,5"), "'rate' must be a number"),
        (section("rate: .nan"), "'rate' must be a"),
        (section("rate: 0"), "'rate' must be at least"),
        (section("rate:"), "'rate' has no value"),
        (section("pose.y_up: 2"), "true or false"),
        (section("pose.axis: yaw"), "one of roll, pitch"),
        (section("pose.mounting: [0, 1]"), "must have 3 values"),
        (section("pose.mounting: [0, 0, 90]"), "at most"),
        (section("vehicle.mix: [[1, 2], [3, 4]]"), r"'vehicle\.mix' must be a number"),
        (section("vehicle.mix: 1"), "must be a list"),
        (section("rate: 60", "rate: 90"), "twice, on lines 3 and 4"),
        (section("pose.body: a", "pose: {body: b}"), "twice"),
        ("/**:\n\tros__parameters:\n", "line 2 is indented with a tab"),
        (section("rate: [1"), "not valid YAML"),
        (section("rate: 60") + "---\n" + section("rate: 90"), "single document"),
        ("rate: 60\n", "ros__parameters"),
        (section("rate: 60").replace("__", "_"), "ros__parameters"),
        (section("rate: 60", node="kf"), "no section for the node 'dems'"),
        ("", "holds no parameters"),
        ("\x00\x01\x02\x03", "not text"),
        pytest.param(section("rate: " + "[" * 5000 + "]" * 5000), "nesting", id="deep"),
        pytest.param(alias_bomb(), "aliases expanded", id="aliases"),
        (section("rate: &loop [*loop]"), "aliases expanded"),
        pytest.param("#" * 2_000_000, "longer than", id="long"),
    ],
)
def test_a_mistake_gets_one_line_with_the_file_and_the_cause(load, text, words):
    with pytest.raises(DemsError, match=words) as error:
        load(text)
    assert "rig.yaml" in str(error.value)
    assert "\n" not in str(error.value)


def test_a_name_in_a_legacy_code_page_is_not_guessed(load):
    with pytest.raises(DemsError, match=r"line 3.*UTF-8"):
        load(section("pose.body: Zoë"), encoding="cp1252")


def test_an_unknown_config_lists_the_shipped_ones():
    with pytest.raises(DemsError, match=r"ardrone2.*crazyflie"):
        load_settings("ardrone3")


def test_a_dump_loads_back_and_comments_stay_comments(load):
    settings = updated(load_settings(), AWKWARD)
    text = dump_settings(settings, "fitted to a\nrate: 5\x07", {"rate": "measured"})
    assert load(text) == settings
    assert "    # measured\n    rate:" in text
    assert yaml.safe_load(text)["/**"]["ros__parameters"]["pose"]["mounting"] == [1e-7, 0, -2]


def test_rcl_reads_shipped_and_dumped_files_as_we_do(tmp_path):
    pytest.importorskip("rclpy")
    dumped = tmp_path / "dumped.yaml"
    dumped.write_text(dump_settings(updated(load_settings(), AWKWARD)), encoding="utf-8")
    script = """
import sys, rclpy
from dems_ros.settings.config import load_settings
from dems_ros.settings.layers import layered
rclpy.init(domain_id=97)
for path in sys.argv[1:]:
    node = rclpy.create_node("other", cli_args=["--ros-args", "--params-file", path],
                             automatically_declare_parameters_from_overrides=True)
    given = {name: each.value for name, each in node._parameter_overrides.items()}
    base = load_settings(given.pop("config", "ardrone2"))
    assert given and layered(base, given) == load_settings(path, "/other"), path
    node.destroy_node()
"""
    local = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_LOCALHOST_ONLY": "1"}
    command = [sys.executable, "-c", script, dumped, *FILES]
    done = subprocess.run(command, env=os.environ | local, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
