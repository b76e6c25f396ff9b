"""The node as a process: signals, threads, imports and installation."""

import json
import os
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import psutil
import pytest
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Float64
from support.ros_graph import PATIENCE, pose, until

TOOLS = {"filterpy", "jinja2", "matplotlib", "plotly", "pyulog", "rosbags", "tabulate", "tqdm"}
START_AND_TELL = """
import json, sys, threadpoolctl
from dems_ros.ros.executables import dems_node
sys.argv = ["dems_node", "--ros-args", "-p", "pose.field:=refused.after.all.imports"]
dems_node()
threads = [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
print(json.dumps({"threads": threads, "modules": list(sys.modules)}))
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_in_flight_ends_the_node_cleanly(graph, number):
    child = graph.start()
    rolls, poses = graph.listen(Float64, "/dems/roll"), graph.publisher(PoseStamped, "/pose")
    until(lambda: rolls, lambda: poses.publish(pose()))
    child.process.send_signal(number)
    until(lambda: child.process.poll() is not None, lambda: poses.publish(pose()))
    assert child.process.returncode == 0
    assert all(line.startswith(("[INFO]", "[WARN]")) for line in child.output().splitlines())


def test_a_signal_during_the_imports_ends_the_node_cleanly(graph):
    child = graph.start()
    process = psutil.Process(child.process.pid)
    until(lambda: any("numpy" in mapped.path for mapped in process.memory_maps()))
    child.process.send_signal(signal.SIGINT)
    assert child.process.wait(PATIENCE) == 0
    assert "Traceback" not in child.output()


def test_the_node_uses_one_blas_thread_and_neither_the_tools_nor_scipy():
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "2", "OMP_NUM_THREADS": "2"}
    told = json.loads(
        subprocess.check_output([sys.executable, "-c", START_AND_TELL], env=environment)
    )
    assert set(told["threads"]) == {1}
    assert "dems_ros.tracking.tracker" in told["modules"]
    assert not {*TOOLS, "scipy"} & set(told["modules"])  # SciPy would double the start-up.


def test_without_ros_the_node_says_how_to_get_it():
    program = (
        "import sys; sys.modules['rclpy'] = None\n"
        "from dems_ros.ros.executables import kf_node; sys.exit(kf_node())"
    )
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1
    assert "setup.bash" in line


@pytest.mark.parametrize("name", ["dems", "kf", "sa", "smikf"])
def test_the_installed_executable_has_its_own_name_and_observer(graph, name):
    executable = Path(sysconfig.get_path("scripts"), f"{name}_node")
    if not executable.exists():
        pytest.skip("dems_ros is not installed with pip here")
    with subprocess.Popen([executable]) as process:
        try:
            assert graph.get(f"/{name}", "observer") == name
        finally:
            process.terminate()
    assert process.returncode == 0
