"""The executable `preflight`, which tries the launch file's settings before any node is started.

Launch starts a node again when it exits, so one that refuses its input would fail for ever. This
program is no node, and neither subscribes nor publishes.
"""

import json
import sys
from importlib import import_module

from respiration_ros.core.config.config_file import split_parameters
from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.runtime.opencv_log import silence_opencv
from respiration_ros.nodes.base.checks import (
    check_detector_weights,
    check_source,
    check_topics,
    check_weights,
)


def main() -> int:
    """Reads the settings as JSON from standard input, and prints what is wrong with them."""
    request = json.load(sys.stdin)
    silence_opencv()
    import_module("respiration_ros.nodes.pipeline")  # This fails if a library is missing.
    try:
        settings = Settings().updated(split_parameters(request["parameters"])[0])
        if request["with_driver"]:
            check_source(settings)
        check_weights(settings)
        check_detector_weights(settings)
        check_topics(settings)
    except RespirationError as error:
        print(error)
        return 2
    return 0
