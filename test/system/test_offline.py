"""What the product must not load or leave behind when it runs."""

import os
import subprocess
import sys


def test_the_default_method_starts_without_the_simulator():
    program = (
        "import sys, respiration_ros.cli.analyze; "
        "sys.exit('respiration_ros.simulation' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_running_a_network_leaves_no_telemetry_store(tmp_path):
    inherited = {
        name: value
        for name, value in os.environ.items()
        if name not in {"ORT_DISABLE_TELEMETRY", "XDG_CACHE_HOME", "CI"}
    }
    subprocess.run(
        [
            sys.executable,
            "-c",
            "from respiration_ros.core.runtime.network import Network; Network('yolo')",
        ],
        env={**inherited, "HOME": str(tmp_path)},
        check=True,
    )
    assert list(tmp_path.rglob("*")) == []
