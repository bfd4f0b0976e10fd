"""Measures the live graph from outside. `respiration benchmark --graph` runs this.

The arguments are a source with one person and, optionally, a source with four. It starts the
executables, subscribes to `signal` and `/diagnostics`, publishes nothing, and prints the figures as
JSON.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from http.client import HTTPConnection
from pathlib import Path
from threading import Event, Thread
from typing import Any
from urllib.parse import urlsplit
from uuid import uuid4

import numpy as np
import rclpy
from ament_index_python import get_package_prefix
from diagnostic_msgs.msg import DiagnosticArray

from respiration_ros.core.config.settings import NODE_NAMES
from respiration_ros.core.records.message_time import stamp_of
from respiration_ros.evaluation.endurance import resident_mb
from respiration_ros.msg import RespiratorySignal

_FIRST_SIGNAL_TIMEOUT_S = 60.0
_WARM_UP_S = 8.0
_MEASURED_S = 20.0


def measure(
    executables: tuple[str, ...], source: str, cameras: int = 1, *, has_browser: bool = False
) -> dict[str, float]:
    """Runs the executables once for each camera, and returns the figures by name.

    CPU and memory are summed over all cameras. The other figures are those of the first camera.
    """
    namespace = f"/benchmark_{uuid4().hex[:8]}"
    node = rclpy.create_node("probe", namespace=namespace)
    delays: list[float] = []
    diagnostics: dict[str, tuple[float, dict[str, str]]] = {}

    def on_diagnostics(array: Any) -> None:
        for status in array.status:
            diagnostics[status.name] = (
                stamp_of(array),
                {pair.key: pair.value for pair in status.values},
            )

    def spin(seconds: float, until_signal: bool = False) -> None:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and not (until_signal and delays):
            rclpy.spin_once(node, timeout_sec=0.2)

    def frame_count(name: str) -> np.ndarray:
        """Returns the stamp of a node's latest diagnostics, and its count of handled frames."""
        stamp, values = diagnostics[f"{namespace}/{name}"]
        return np.array([stamp, int(values["received"]) - int(values["dropped"])])

    node.create_subscription(
        RespiratorySignal,
        "signal",
        lambda signal: delays.append(time.time() - stamp_of(signal)),
        10,
    )
    node.create_subscription(DiagnosticArray, "/diagnostics", on_diagnostics, 50)
    with ExitStack() as stack:
        namespaces = [namespace, *(f"{namespace}_{number}" for number in range(1, cameras))]
        pids = [_start(command, ns, source, stack) for ns in namespaces for command in executables]
        spin(_FIRST_SIGNAL_TIMEOUT_S, until_signal=True)
        if has_browser:
            spin(2.0)
            address, closing = diagnostics[f"{namespace}/dashboard"][1]["address"], Event()
            (browser := Thread(target=_browse, args=[address, closing])).start()
            stack.callback(browser.join)
            stack.callback(closing.set)
        spin(_WARM_UP_S)
        delays.clear()
        cpu_s = _cpu_s(pids)
        sent_before, measured_before = frame_count("camera_driver"), frame_count("signal_extractor")
        spin(_MEASURED_S)
        sent = frame_count("camera_driver") - sent_before
        measured = frame_count("signal_extractor") - measured_before
        sent_fps, measured_fps = sent[1] / sent[0], measured[1] / measured[0]
        return {
            "core_percent": 100 * (_cpu_s(pids) - cpu_s) / _MEASURED_S,
            "resident_mb": sum(map(resident_mb, pids)),
            "peak_mb": sum(resident_mb(pid, at_peak=True) for pid in pids),
            "proportional_mb": sum(map(_proportional_mb, pids)),
            "fps": sent_fps,
            "lost_percent": max(0.0, 100 * (1 - measured_fps / sent_fps)),
            "latency_p95_ms": 1000 * float(np.percentile(delays, 95)),
        }


def _browse(address: str, closing: Event) -> None:
    """Makes the requests of the live page: four pictures and two states a second."""
    connection, ticks = HTTPConnection(urlsplit(address).netloc), 0
    while not closing.wait(0.25 - time.monotonic() % 0.25):
        for path in ("/picture.jpg", "/state") if ticks % 2 else ("/picture.jpg",):
            connection.request("GET", path)
            connection.getresponse().read()
        ticks += 1


def _start(command: str, namespace: str, source: str, stack: ExitStack) -> int:
    name, *flags = command.split()
    program = Path(get_package_prefix("respiration_ros"), "lib", "respiration_ros", name)
    arguments = [
        *flags,
        "--ros-args",
        "-r",
        f"__ns:={namespace}",
        "-p",
        f"source:={json.dumps(source)}",
        "-p",
        "loop:=true",
        "-p",
        "dashboard_port:=0",
        "--log-level",
        "warn",
    ]
    process = stack.enter_context(subprocess.Popen([str(program), *arguments], stdout=sys.stderr))
    stack.callback(process.terminate)
    return process.pid


def _cpu_s(pids: list[int]) -> float:
    """Returns the processes' user and system time, which are fields 14 and 15 in proc(5)."""
    stats = [Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split() for pid in pids]
    return sum(int(stat[11]) + int(stat[12]) for stat in stats) / os.sysconf("SC_CLK_TCK")


def _proportional_mb(pid: int) -> float:
    """Returns the resident memory, with each shared page divided among its processes."""
    return int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1024


if __name__ == "__main__":
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    rclpy.init(args=[])
    one_person, *four_people = sys.argv[1:]
    figures = {
        "one process": measure(("pipeline",), one_person),
        "with the live page": measure(("pipeline --dashboard",), one_person),
        "and one browser": measure(("pipeline --dashboard",), one_person, has_browser=True),
        "separate processes": measure(NODE_NAMES, one_person),
        "four cameras": measure(("pipeline",), one_person, cameras=4),
    }
    if four_people:
        figures["four people"] = measure(("pipeline",), four_people[0])
    print(json.dumps(figures))
