import os

import pytest

from respiration_ros.nodes.base import dds_profile


@pytest.mark.parametrize(
    ("middleware", "rclpy", "words"),
    [
        ("rmw_fastrtps_cpp", "7.1.6", "with FASTRTPS_DEFAULT_PROFILES_FILE="),
        ("rmw_fastrtps_cpp", "9.1.0", "with FASTDDS_DEFAULT_PROFILES_FILE="),
        ("rmw_zenoh_cpp", "9.1.0", "publish reliably"),
    ],
)
def test_the_advice_on_lost_frames_fits_the_middleware(monkeypatch, middleware, rclpy, words):
    monkeypatch.setattr(dds_profile, "get_rmw_implementation_identifier", lambda: middleware)
    monkeypatch.setattr(dds_profile, "version", lambda _: rclpy)
    monkeypatch.setattr(dds_profile, "_profile_variable", dds_profile._profile_variable.__wrapped__)
    assert words in dds_profile.lost_frames_advice()


@pytest.mark.parametrize(
    ("environment", "files", "is_applied"),
    [
        ({}, [], True),
        ({"ROS_LOCALHOST_ONLY": "0"}, [], True),
        ({"ROS_LOCALHOST_ONLY": "1"}, [], False),
        ({"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}, [], False),
        ({"FASTRTPS_DEFAULT_PROFILES_FILE": "theirs.xml"}, [], False),
        ({}, ["DEFAULT_FASTDDS_PROFILES.xml"], False),
    ],
)
def test_the_users_own_set_up_is_left_alone(monkeypatch, tmp_path, environment, files, is_applied):
    monkeypatch.chdir(tmp_path)
    for name in files:
        (tmp_path / name).touch()
    monkeypatch.setattr(dds_profile, "profile_path", lambda: "ours.xml")
    monkeypatch.setattr(os, "environ", dict(environment))
    dds_profile.use_profile()
    assert ("ours.xml" in os.environ.values()) == is_applied
