"""Measures the live graph from outside. `respiration benchmark --graph` runs this."""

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

_SETTLING_S, _MEASURED_S, _PATIENCE_S = 8.0, 20.0, 60.0


def measure(
    executables: tuple[str, ...], source: str, cameras: int = 1, *, has_browser: bool = False
) -> dict[str, float]:
    """CPU and memory are of all the cameras' graphs together, and the rest is of the first."""
    namespace = f"/benchmark_{uuid4().hex[:8]}"
    node = rclpy.create_node("probe", namespace=namespace)
    delays: list[float] = []
    counts: dict[str, tuple[float, dict[str, str]]] = {}

    def on_diagnostics(array: Any) -> None:
        counts.update(
            {
                one.name: (stamp_of(array), {pair.key: pair.value for pair in one.values})
                for one in array.status
            }
        )

    def spin(seconds: float, until_signal: bool = False) -> None:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and not (until_signal and delays):
            rclpy.spin_once(node, timeout_sec=0.2)

    def frames(name: str) -> np.ndarray:
        stamp, values = counts[f"{namespace}/{name}"]
        return np.array([stamp, int(values["received"]) - int(values["dropped"])])

    node.create_subscription(
        RespiratorySignal, "signal", lambda m: delays.append(time.time() - stamp_of(m)), 10
    )
    node.create_subscription(DiagnosticArray, "/diagnostics", on_diagnostics, 50)
    with ExitStack() as running:
        spaces = [namespace, *(f"{namespace}_{number}" for number in range(1, cameras))]
        pids = [_start(name, space, source, running) for space in spaces for name in executables]
        spin(_PATIENCE_S, until_signal=True)
        if has_browser:
            spin(2.0)
            address, closing = counts[f"{namespace}/dashboard"][1]["address"], Event()
            (browser := Thread(target=_browse, args=[address, closing])).start()
            running.callback(browser.join)
            running.callback(closing.set)
        spin(_SETTLING_S)
        delays.clear()
        cpu_s, sent, measured = _cpu_s(pids), frames("camera_driver"), frames("signal_extractor")
        spin(_MEASURED_S)
        sent, measured = frames("camera_driver") - sent, frames("signal_extractor") - measured
        return {
            "core_percent": 100 * (_cpu_s(pids) - cpu_s) / _MEASURED_S,
            "resident_mb": sum(map(resident_mb, pids)),
            "peak_mb": sum(resident_mb(pid, at_peak=True) for pid in pids),
            "proportional_mb": sum(map(_proportional_mb, pids)),
            "fps": sent[1] / sent[0],
            "lost_percent": max(0.0, 100 * (1 - measured[1] / measured[0] / (sent[1] / sent[0]))),
            "latency_p95_ms": 1000 * float(np.percentile(delays, 95)),
        }


def _browse(address: str, closing: Event) -> None:
    """Asks as the live page does: four pictures and two states a second."""
    connection, ticks = HTTPConnection(urlsplit(address).netloc), 0
    while not closing.wait(0.25 - time.monotonic() % 0.25):
        for path in ("/picture.jpg", "/state")[: 1 + ticks % 2]:
            connection.request("GET", path)
            connection.getresponse().read()
        ticks += 1


def _start(command: str, namespace: str, source: str, running: ExitStack) -> int:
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
    process = running.enter_context(subprocess.Popen([str(program), *arguments], stdout=sys.stderr))
    running.callback(process.terminate)
    return process.pid


def _cpu_s(pids: list[int]) -> float:
    stats = [Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split() for pid in pids]
    return sum(int(stat[11]) + int(stat[12]) for stat in stats) / os.sysconf("SC_CLK_TCK")


def _proportional_mb(pid: int) -> float:
    """Resident, with each shared page divided among the processes that use it."""
    return int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1024


if __name__ == "__main__":
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    rclpy.init(args=[])
    one, *crowded = sys.argv[1:]
    figures = {
        "one process": measure(("pipeline",), one),
        "with the live page": measure(("pipeline --dashboard",), one),
        "and one browser": measure(("pipeline --dashboard",), one, has_browser=True),
        "separate processes": measure(NODE_NAMES, one),
        "four cameras": measure(("pipeline",), one, cameras=4),
    }
    if crowded:
        figures["four people"] = measure(("pipeline",), crowded[0])
    print(json.dumps(figures))
