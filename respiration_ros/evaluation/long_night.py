"""Measures the time and memory that the report of a long night takes."""

import subprocess
import sys
import time
from dataclasses import replace
from itertools import count
from pathlib import Path

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.subjects import Subjects
from respiration_ros.monitoring.stage import MonitorStage
from respiration_ros.output.bag import bag_sink
from respiration_ros.pipeline import FrameResult, Pipeline
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scenes.catalogue import named_scene

_REPORT_AND_PRINT_PEAK_MEMORY = """
import sys
from respiration_ros.cli.main import main
code = main(sys.argv[1:])
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
sys.exit(code)
"""


def report_cost(hours: float, folder: Path) -> dict[str, float]:
    """Writes a bag in `folder`, and returns the cost of running `respiration report` on it.

    In the bag a simulated sleeper pauses 48 times an hour, and nobody acknowledges the alerts.
    """
    bag, page = folder / "night", folder / "night.html"
    _write_night(bag, hours)
    started = time.monotonic()
    command = [
        sys.executable,
        "-c",
        _REPORT_AND_PRINT_PEAK_MEMORY,
        "report",
        str(bag),
        "--output",
        str(page),
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise RespirationError(f"The report failed. {done.stderr.strip()}")
    return {
        "seconds": time.monotonic() - started,
        "peak_mb": int(done.stdout.split()[-1]) / 1024,
        "page_mb": page.stat().st_size / 1e6,
        "bag_mb": sum(file.stat().st_size for file in bag.iterdir()) / 1e6,
    }


def _write_night(path: Path, hours: float) -> None:
    """The scene is measured once, and its results are repeated under rising stamps."""
    scene, pipeline = named_scene("apnea"), Pipeline()
    results = [one for one in map(pipeline.run_stages, Renderer(scene).frames()) if one.vitals]
    monitor = MonitorStage(Settings())
    with bag_sink(path, "camera") as write:
        for number in count():
            for result in results:
                later = _delayed(result, number * scene.duration_s)
                if later.stamp >= 3600 * hours:
                    return
                for vitals in later.vitals:
                    monitor.add_vitals(vitals)
                later.status = monitor.status()
                write(later, later.stamp)


def _delayed(result: FrameResult, seconds: float) -> FrameResult:
    later = FrameResult(result.picture and replace(result.picture, stamp=result.stamp + seconds))
    later.subjects = result.subjects and Subjects(later.stamp, result.subjects.subjects)
    later.signals = [replace(one, stamp=one.stamp + seconds) for one in result.signals]
    later.vitals = [replace(one, stamp=one.stamp + seconds) for one in result.vitals]
    later.breaths = [replace(one, stamp=one.stamp + seconds) for one in result.breaths]
    return later
