"""The executable `pipeline`: every node in one process."""

import sys
from argparse import ArgumentParser
from functools import partial
from typing import Any

from rclpy.utilities import remove_ros_args

from respiration_ros.nodes.base.hosting import host
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.camera_driver import CameraDriver
from respiration_ros.nodes.detector import DetectorNode
from respiration_ros.nodes.monitor import Monitor
from respiration_ros.nodes.rate_estimator import RateEstimator
from respiration_ros.nodes.signal_extractor import SignalExtractor
from respiration_ros.nodes.visualizer import Visualizer


def make_nodes(
    *, with_driver: bool = True, with_dashboard: bool = False, **options: Any
) -> list[StageNode]:
    """The driver comes first, and hands its frames over without serialising them."""
    driver = CameraDriver(**options) if with_driver else None
    local = driver.listeners if driver else None
    stages = [
        DetectorNode(local, **options),
        SignalExtractor(local, **options),
        RateEstimator(**options),
        Monitor(**options),
        Visualizer(local, **options),
    ]
    if with_dashboard:
        from respiration_ros.nodes.dashboard import Dashboard  # the web server costs memory

        stages.append(Dashboard(local, **options))
    return [driver, *stages] if driver else stages


def main() -> int:
    parser = ArgumentParser(prog="pipeline", description=__doc__)
    parser.add_argument(
        "--no-driver", action="store_true", help="read image_raw from another driver"
    )
    parser.add_argument("--dashboard", action="store_true", help="serve the live page too")
    arguments = parser.parse_args(remove_ros_args(sys.argv)[1:])
    return host(
        partial(make_nodes, with_driver=not arguments.no_driver, with_dashboard=arguments.dashboard)
    )
