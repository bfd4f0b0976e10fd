"""The launch arguments, which need no `ros2 launch`."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from respiration_ros.core.config.redaction import revealed
from respiration_ros.core.errors import RespirationError
from respiration_ros.nodes.base import launch_plan
from respiration_ros.nodes.base.launch_plan import plan_launch

ROBOTS_OWN = """
amcl: {ros__parameters: {max_particles: 1, max_particles: 2, frame_id: map}}
/perception/detector: {ros__parameters: {method: yolo}}
/**/lidar_*: {ros__parameters: {rotate: 1.5}}
/arm/**: {ros__parameters: {method: icp}}
/**:
  ros__parameters: {robot_radius: 0.3, rate: 10, costmap: {width: 3}, use_sim_time: true}
"""


def plan(**arguments):
    return plan_launch(arguments)


def test_nothing_that_only_pip_provides_is_imported():
    code = "import sys, respiration_ros.nodes.base.launch_plan; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    theirs = {"av", "cv2", "scipy", "onnxruntime", "ai_edge_litert", "rosbags", "threadpoolctl"}
    assert "respiration_ros.nodes.base.launch_plan" in loaded and not theirs & set(loaded)


@pytest.mark.parametrize("package", ["", "nodes", "nodes/base"])
def test_the_packages_above_it_import_nothing(package):
    module = ast.parse(
        (Path(launch_plan.__file__).parents[2] / package / "__init__.py").read_text()
    )
    assert not any(isinstance(node, ast.Import | ast.ImportFrom) for node in ast.walk(module))


@pytest.mark.parametrize("typed", ["image_topc", "image-topic", "soruce", "param_file", "rvis"])
def test_an_argument_that_is_nearly_ours_is_refused(typed):
    with pytest.raises(RespirationError, match=f"{typed!r}. Did you mean"):
        plan(**{typed: "x"})


def test_the_arguments_of_an_including_file_are_left_alone():
    theirs = (
        "use_rviz",
        "use_namespace",
        "slam_params_file",
        "map",
        "rviz_config",
    )
    assert plan(**dict.fromkeys(theirs, "x")) == plan()
    assert plan(ros_namespace="/robot").namespace == "/robot/respiration"
    assert plan(image_topic="a", image_topic_2="b").image_topic == "a"
    assert "params_file" in plan(rotate="90").log_messages[0]


def test_a_robots_own_parameters_are_ignored_but_a_near_miss_is_not(tmp_path):
    path = tmp_path / "robot.yaml"
    path.write_text("amcl: {ros__parameters: {fps: 3}}")
    assert plan(params_file=path).settings == plan().settings
    path.write_text(ROBOTS_OWN + "/**/rate_estimator: {ros__parameters: {apnea_s: 20}}")
    found = plan(params_file=path)
    assert found.settings == plan().settings.updated({"apnea_s": 20})
    assert found.ros_parameters == {"use_sim_time": True}
    path.write_text(ROBOTS_OWN.replace("rate:", "apnoea_s:"))
    with pytest.raises(RespirationError, match="Did you mean 'apnea_s'"):
        plan(params_file=path)


@pytest.mark.parametrize("name", ["cabin", "cabin.yaml", "config/cabin.yaml"])
def test_the_installed_files_are_found_by_name(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert plan(params_file=name).settings.max_subjects == 5
    with pytest.raises(RespirationError, match="one of: bedside, cabin, cot, robot"):
        plan(params_file="cab")


def test_arguments_override_the_file(tmp_path):
    (path := tmp_path / "a.yaml").write_text("frame_id: eye\ncamera_profile: boson")
    found = plan(params_file=path, camera_profile="lepton", autostart="False", log_level="WARNING")
    assert (found.settings.frame_id, found.settings.camera_profile) == ("eye", "lepton")
    assert (found.settings.autostart, found.log_level) == (False, "warn")


@pytest.mark.parametrize(("distro", "option"), [("humble", []), ("kilted", ["--topics"])])
def test_the_recorder_gets_the_topics_as_its_release_wants_them(tmp_path, distro, option):
    found = plan(
        ros_namespace="/r",
        namespace="",
        record=tmp_path / "bag",
        record_images="true",
        image_topic="eye/compressed",
    )
    topics = [
        "/r/subjects",
        "/r/locations",
        "/r/signal",
        "/r/vital_signs",
        "/r/breaths",
        "/r/status",
        "/diagnostics",
        "/r/eye/compressed",
    ]
    assert found.record_command(distro)[3:] == [
        "--storage",
        "mcap",
        "--output",
        str(found.bag),
        *option,
        *topics,
    ]


def test_a_password_is_not_among_the_parameters_that_launch_writes_to_a_file(tmp_path):
    found = plan(source=(url := "rtsp://me:sesame@127.0.0.1/live"))
    parameters = found.parameters(tmp_path)
    assert "sesame" not in str(parameters)
    assert revealed(parameters["source"], found.secrets) == url
    assert revealed("other.mp4", found.secrets) == "other.mp4"


def test_each_camera_of_a_launch_has_its_own_state_file(tmp_path):
    files = {plan(namespace=name).parameters(tmp_path)["state_file"] for name in ("a", "b")}
    assert len(files) == 2 and {Path(file).parent for file in files} == {tmp_path}
    assert plan(state_file="/var/a.json").parameters(tmp_path)["state_file"] == "/var/a.json"


def test_a_drawn_token_is_no_parameter_and_outlasts_a_restart_of_the_node(tmp_path):
    planned = plan(dashboard="true", dashboard_address="0.0.0.0", dashboard_port="9000")
    (token,) = planned.environment("dashboard").values()
    assert planned.environment("pipeline") == planned.environment("dashboard")
    assert planned.environment("monitor") == plan().environment("pipeline") == {}
    assert planned.parameters(tmp_path)["dashboard_port"] == 9000
    assert len(token) >= 16 and token not in str(planned.parameters(tmp_path))


def test_a_robots_own_dashboard_keeps_its_parameters(tmp_path):
    section = "dashboard: {ros__parameters: {width: 1024, source: a, dashboard_port: 9000}}"
    (path := tmp_path / "a.yaml").write_text(section)
    settings = plan(params_file=path).settings
    assert (settings.width, settings.dashboard_port) == (0, 9000)


def test_a_source_and_an_image_topic_exclude_each_other():
    assert plan(source="sim:tiny").with_driver and not plan(image_topic="eye").with_driver
    with pytest.raises(RespirationError, match="not both"):
        plan(source="sim:tiny", image_topic="eye")


def test_the_recorder_follows_simulated_time_only_when_the_nodes_do():
    assert "--use-sim-time" in plan(use_sim_time="true").record_command("jazzy")
    assert "--use-sim-time" not in plan().record_command("jazzy")
