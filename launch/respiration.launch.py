"""Starts the respiration graph. `ros2 launch ... --show-args` lists the arguments."""

import posixpath
from pathlib import Path
from typing import Any

import yaml
from ament_index_python import get_package_share_path
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription
from respiration_ros.core.config_file import flat_parameters, read_parameters
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.network import Network
from respiration_ros.core.settings import NODE_NAMES, PARAMETERS, Settings
from respiration_ros.core.values import to_bool
from respiration_ros.extraction.stage import ExtractionStage
from respiration_ros.sources.opening import open_source

ARGUMENTS = {
    "source": (
        "",
        PARAMETERS["source"].description + "; empty takes it from params_file, or the simulator",
    ),
    "image_topic": ("", "Read this topic of a driver that is already running, and start no driver"),
    "params_file": ("", "YAML file of parameters and zones; see config/"),
    "namespace": ("respiration", "Namespace of the nodes and their topics"),
    "composed": ("true", "Run the nodes in one process"),
    "use_sim_time": ("false", "Follow /clock, as `ros2 bag play --clock` publishes it"),
    "record": ("", "Record the results to a bag in this new folder"),
    "record_images": ("false", "Record the images too; they show people"),
    "rviz": ("false", "Start RViz with the overlay and the markers"),
}


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=_actions)])


def _actions(context: LaunchContext) -> list[Any]:
    given = {name: context.launch_configurations[name] for name in ARGUMENTS}
    # Bad input is refused here, once: a node that refused it would be respawned for ever.
    settings, for_ros = _settings(given)
    image_topic = given["image_topic"] or "image_raw"
    if image_topic.endswith("/compressed"):
        image_topic = image_topic.removesuffix("/compressed")
        settings = settings.updated({"image_transport": "compressed"})
    if not given["image_topic"] and not (source := open_source(settings)).live:
        next(source.frames(), None)
    if settings.weights:
        ExtractionStage(settings)
    if settings.detector_weights:
        Network("detr" if settings.detector == "detr" else "yolo", settings.detector_weights)

    # Typed, so that launch does not read the text "0" or "no" as something else.
    parameters = {
        name: ParameterValue(value, value_type=str) if isinstance(value, str) else value
        for name, value in flat_parameters(settings).items()
        if value != ""
    }
    if to_bool("use_sim_time", given["use_sim_time"]):
        for_ros["use_sim_time"] = True

    def node(executable: str, *arguments: str) -> Node:
        return Node(
            package="respiration_ros",
            executable=executable,
            arguments=list(arguments),
            namespace=given["namespace"] or "/",
            parameters=[{**parameters, **for_ros}],
            remappings=[
                ("image_raw", image_topic),
                ("camera_info", posixpath.join(posixpath.dirname(image_topic), "camera_info")),
            ],
            output="screen",
            respawn=True,
            respawn_delay=1.0,
        )

    if to_bool("composed", given["composed"]):
        actions = [node("pipeline", *(["--no-driver"] if given["image_topic"] else []))]
    else:
        actions = [
            node(name) for name in NODE_NAMES if name != "camera_driver" or not given["image_topic"]
        ]
    if given["record"]:
        actions.append(
            _recorder(
                given, image_topic + "/compressed" * (settings.image_transport == "compressed")
            )
        )
    if to_bool("rviz", given["rviz"]):
        layout = get_package_share_path("respiration_ros") / "config" / "respiration.rviz"
        actions.append(
            Node(
                package="rviz2",
                executable="rviz2",
                namespace=given["namespace"] or "/",
                arguments=["-d", str(layout), "-f", settings.frame_id],
                parameters=[{"use_sim_time": for_ros.get("use_sim_time", False)}],
            )
        )
    return actions


def _settings(given: dict[str, str]) -> tuple[Settings, dict[str, Any]]:
    if given["source"] and given["image_topic"]:
        raise RespirationError("Give either source or image_topic, not both.")
    ours, for_ros = (
        read_parameters(Path(given["params_file"]).expanduser())
        if given["params_file"]
        else ({}, {})
    )
    if given["source"]:
        ours["source"] = given["source"]
    return Settings().updated(ours), {
        name: yaml.safe_load(value) if isinstance(value, str) else value
        for name, value in for_ros.items()
    }


def _recorder(given: dict[str, str], image_topic: str) -> ExecuteProcess:
    folder = Path(given["record"]).expanduser().absolute()
    if folder.exists():
        raise RespirationError(f"record:={folder} already exists. Name a new folder.")
    topics = ["subjects", "signal", "vital_signs", "/diagnostics"]
    if to_bool("record_images", given["record_images"]):
        topics.append(image_topic)
    prefix = "/".join(["", *filter(None, given["namespace"].split("/")), ""])
    names = [topic if topic.startswith("/") else prefix + topic for topic in topics]
    clock = ["--use-sim-time"] if to_bool("use_sim_time", given["use_sim_time"]) else []
    return ExecuteProcess(
        cmd=["ros2", "bag", "record", *clock, "--output", str(folder), *names], output="screen"
    )
