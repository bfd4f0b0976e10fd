"""The Fast DDS profile that lets large frames through."""

import os
from functools import cache
from importlib.metadata import version
from pathlib import Path

from ament_index_python import get_package_share_path
from rclpy.utilities import get_rmw_implementation_identifier

_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
_JAZZYS_RCLPY = 7
_DEFAULT_FILES = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")


def profile_path() -> Path:
    return Path(get_package_share_path("respiration_ros"), "config", "fastdds.xml")


def use_profile() -> None:
    """For this process, unless the user has set Fast DDS up."""
    chosen = (*_VARIABLES, "FASTDDS_BUILTIN_TRANSPORTS")
    if any(name in os.environ for name in chosen) or any(map(os.path.exists, _DEFAULT_FILES)):
        return
    # Humble keeps to this machine by its choice of transports, which the profile would undo.
    if os.environ.get("ROS_LOCALHOST_ONLY") != "1":
        os.environ[_variable()] = str(profile_path())


def advice() -> str:
    """For a best-effort camera whose frames are lost."""
    if "fastrtps" not in get_rmw_implementation_identifier():
        return "have the camera's driver publish reliably, or smaller frames"
    return f"start the camera's driver with {_variable()}={profile_path()}"


@cache
def _variable() -> str:
    """Fast DDS 3, from Kilted on, has deprecated the name that earlier releases need."""
    return _VARIABLES[int(version("rclpy").split(".")[0]) > _JAZZYS_RCLPY]
