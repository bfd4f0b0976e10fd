"""The executable `pipeline`, which runs every node in one process.

It subscribes to and publishes the topics of those nodes. With `--no-driver`, it reads `image_raw`
from another process.
"""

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
    """Returns the nodes. The driver comes first, and hands frames over without serialising them."""
    driver = CameraDriver(**options) if with_driver else None
    driver_callbacks = driver.frame_callbacks if driver else None
    stages = [
        DetectorNode(driver_callbacks, **options),
        SignalExtractor(driver_callbacks, **options),
        RateEstimator(**options),
        Monitor(**options),
        Visualizer(driver_callbacks, **options),
    ]
    if with_dashboard:
        # This is imported late, because the web server costs memory.
        from respiration_ros.nodes.dashboard import Dashboard

        stages.append(Dashboard(driver_callbacks, **options))
    return [driver, *stages] if driver else stages


def main() -> int:
    parser = ArgumentParser(
        prog="pipeline", description="The executable `pipeline`: every node in one process."
    )
    parser.add_argument(
        "--no-driver", action="store_true", help="read image_raw from another driver"
    )
    parser.add_argument("--dashboard", action="store_true", help="serve the live page too")
    arguments = parser.parse_args(remove_ros_args(sys.argv)[1:])
    return host(
        partial(make_nodes, with_driver=not arguments.no_driver, with_dashboard=arguments.dashboard)
    )
