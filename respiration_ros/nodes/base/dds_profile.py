"""The Fast DDS profile that lets large frames through."""

import os
from functools import cache
from importlib.metadata import version
from pathlib import Path

from ament_index_python import get_package_share_path
from rclpy.utilities import get_rmw_implementation_identifier

_PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
_JAZZY_RCLPY_VERSION = 7
_DEFAULT_FILES = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")


def profile_path() -> Path:
    return Path(get_package_share_path("respiration_ros"), "config", "fastdds.xml")


def use_profile() -> None:
    """Applies the profile to this process, unless the user has configured Fast DDS."""
    user_variables = (*_PROFILE_VARIABLES, "FASTDDS_BUILTIN_TRANSPORTS")
    if any(name in os.environ for name in user_variables) or any(
        map(os.path.exists, _DEFAULT_FILES)
    ):
        return
    # Humble implements ROS_LOCALHOST_ONLY by its choice of transports, which the profile would
    # undo.
    if os.environ.get("ROS_LOCALHOST_ONLY") != "1":
        os.environ[_profile_variable()] = str(profile_path())


def lost_frames_advice() -> str:
    """Returns what the user can do about a best-effort camera whose frames are lost."""
    if "fastrtps" not in get_rmw_implementation_identifier():
        return "have the camera's driver publish reliably, or smaller frames"
    return f"start the camera's driver with {_profile_variable()}={profile_path()}"


@cache
def _profile_variable() -> str:
    """Returns the name of the environment variable that selects a profile.

    Fast DDS 3, which ROS uses from Kilted on, has deprecated the name that earlier releases need.
    """
    return _PROFILE_VARIABLES[int(version("rclpy").split(".")[0]) > _JAZZY_RCLPY_VERSION]
