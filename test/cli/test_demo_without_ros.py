"""`dems demo` on a machine that has no ROS 2."""

import subprocess
import sys

from dems_ros.flights import simulate_flight, write_bag
from dems_ros.settings.config import load_settings

WITHOUT_ROS = (
    "import sys; sys.modules['rclpy'] = None; from dems_ros.cli.main import main; sys.exit(main())"
)


def test_it_runs_the_pipeline_and_says_so(tmp_path):
    write_bag(simulate_flight(duration=4.0), tmp_path / "bag", load_settings())
    command = [
        sys.executable,
        "-c",
        WITHOUT_ROS,
        "demo",
        tmp_path / "bag",
        "--out",
        tmp_path / "out",
    ]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert "without ROS" in result.stdout
    assert (tmp_path / "out" / "report.html").exists()
