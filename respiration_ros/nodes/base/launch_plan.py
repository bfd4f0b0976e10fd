"""Turns the launch arguments into a plan of what to start.

`ros2 launch` runs in the system's Python, so nothing that only pip provides may be imported here.
"""

import json
import posixpath
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from respiration_ros.core.config.config_file import find_config, flat_parameters, read_parameters
from respiration_ros.core.config.dashboard_token import (
    RANDOM_TOKEN_VARIABLE,
    given_token,
    random_token,
)
from respiration_ros.core.config.parameter import Parameter
from respiration_ros.core.config.redaction import SOURCE_VARIABLE, redacted
from respiration_ros.core.config.settings import PARAMETERS, Settings
from respiration_ros.core.config.spelling import near_miss
from respiration_ros.core.config.values import to_bool
from respiration_ros.core.errors import RespirationError

# These parameters can also be given as launch arguments.
_PARAMETER_ARGUMENTS = (
    "source",
    "autostart",
    "camera_profile",
    "frame_id",
    "state_file",
    "depth_topic",
    "detections_topic",
    "dashboard_address",
    "dashboard_port",
)
_LOG_LEVEL = Parameter("info", "", (), choices=("debug", "info", "warn", "error", "fatal"))

# This maps each launch argument to its default and its description.
ARGUMENTS = {
    **{
        name: ("", f"{PARAMETERS[name].description}; empty takes it from params_file")
        for name in _PARAMETER_ARGUMENTS
    },
    "image_topic": ("", "Read this topic of a driver that is already running, and start no driver"),
    "params_file": ("", "YAML file of parameters and zones, or cabin, bedside, cot or robot"),
    "namespace": ("respiration", "Namespace of the nodes and their topics"),
    "composed": ("true", "Run the nodes in one process"),
    "use_sim_time": ("false", "Follow /clock, as `ros2 bag play --clock` publishes it"),
    "log_level": ("info", "One of: " + ", ".join(_LOG_LEVEL.choices)),
    "record": ("", "Record the results to a bag in this new folder"),
    "record_images": ("false", "Record the images too; they show people"),
    "rviz": ("false", "Start RViz with the overlay and the markers"),
    "dashboard": ("false", "Serve the live page"),
}


@dataclass(frozen=True)
class Plan:
    """The validated launch arguments, and what follows from them for each process."""

    settings: Settings
    ros_parameters: dict[str, Any]  # These belong to ROS itself, as use_sim_time does.
    image_topic: str  # This never ends in /compressed.
    with_driver: bool
    namespace: str  # This is absolute, and includes any pushed namespace.
    composed: bool
    log_level: str
    rviz: bool
    dashboard: bool
    bag: Path | None
    record_images: bool
    log_messages: list[str]

    def parameters(self, log_folder: Path) -> dict[str, Any]:
        """Returns the parameters that every node gets.

        Launch leaves them in a file, so any password in the source is redacted.
        """
        state_file = log_folder / f"{_flat_name(self.namespace)}_state.json"
        values = flat_parameters(self.settings)
        values["source"] = redacted(self.settings.source) if self.secrets else self.settings.source
        values["state_file"] = self.settings.state_file or str(state_file)
        return {name: value for name, value in values.items() if value != ""}

    @property
    def secrets(self) -> dict[str, str]:
        """The environment variable that gives the driver its source, if that has a password."""
        source = self.settings.source
        return {SOURCE_VARIABLE: source} if redacted(source) != source else {}

    def environment(self, executable: str) -> dict[str, str]:
        """Returns the variables to add for an executable. Each gets only the secrets it needs."""
        reads_source = executable in ("pipeline", "camera_driver")
        serves_page = self.dashboard and executable in ("pipeline", "dashboard")
        variables = self.secrets if reads_source else {}
        if serves_page:
            variables[RANDOM_TOKEN_VARIABLE] = random_token()
        return variables

    def record_command(self, distro: str) -> list[str]:
        """Returns the `ros2 bag record` command for the ROS release `distro`."""
        topics = [
            "subjects",
            "locations",
            "signal",
            "vital_signs",
            "breaths",
            "status",
            "/diagnostics",
        ]
        if self.record_images:
            compressed = self.settings.image_transport == "compressed"
            topics.append(f"{self.image_topic}/compressed" if compressed else self.image_topic)
        # By default Humble would choose sqlite3, and leave out the definitions of our messages.
        command = ["ros2", "bag", "record", "--storage", "mcap"]
        if self.ros_parameters.get("use_sim_time"):
            command.append("--use-sim-time")
        command += ["--output", str(self.bag)]
        # Releases before Jazzy lack this option, and those after Jazzy require it.
        if distro not in ("humble", "iron"):
            command.append("--topics")
        prefix = self.namespace.rstrip("/") + "/"
        return command + [topic if topic.startswith("/") else prefix + topic for topic in topics]


def plan_launch(configurations: Mapping[str, Any]) -> Plan:
    """Returns the plan for the launch configurations, or raises RespirationError.

    `configurations` also holds those of any launch file that includes ours.
    """
    given = {
        name: str(configurations.get(name, default)) for name, (default, _) in ARGUMENTS.items()
    }
    log_messages = _check_argument_names(configurations, given)
    if given["source"] and given["image_topic"]:
        raise RespirationError("Give either source or image_topic, not both.")
    pushed_namespace = configurations.get("ros_namespace") or "/"
    namespace = posixpath.join("/", pushed_namespace, given["namespace"]).rstrip("/") or "/"
    our_parameters: dict[str, Any] = {}
    ros_parameters: dict[str, Any] = {}
    if given["params_file"]:
        path = find_config(given["params_file"])
        our_parameters, ros_parameters = read_parameters(path, namespace=namespace)
        if not our_parameters:
            log_messages.append(f"{path} has no parameters for the respiration nodes.")
    our_parameters |= {name: given[name] for name in _PARAMETER_ARGUMENTS if given[name]}
    if given["image_topic"].endswith("/compressed"):
        our_parameters["image_transport"] = "compressed"
    ros_parameters = {
        name: yaml.safe_load(value) if isinstance(value, str) else value
        for name, value in ros_parameters.items()
    }
    if to_bool("use_sim_time", given["use_sim_time"]):
        ros_parameters["use_sim_time"] = True
    if dashboard := to_bool("dashboard", given["dashboard"]):
        given_token()  # This refuses a weak token before anything starts.
    elif given["dashboard_address"] or given["dashboard_port"]:
        log_messages.append("The live page is served only with dashboard:=true.")
    bag = Path(given["record"]).expanduser().absolute() if given["record"] else None
    if bag and bag.exists():
        raise RespirationError(f"record:={bag} already exists. Name a new folder.")
    return Plan(
        settings=Settings().updated(our_parameters),
        ros_parameters=ros_parameters,
        image_topic=given["image_topic"].removesuffix("/compressed") or "image_raw",
        with_driver=not given["image_topic"],
        namespace=namespace,
        composed=to_bool("composed", given["composed"]),
        log_level=_LOG_LEVEL.checked("log_level", given["log_level"].lower().removesuffix("ing")),
        rviz=to_bool("rviz", given["rviz"]),
        dashboard=dashboard,
        bag=bag,
        record_images=to_bool("record_images", given["record_images"]),
        log_messages=log_messages,
    )


def upright_frame_id(namespace: str) -> str:
    """Returns the name of the upright tf frame that the visualizer publishes for RViz."""
    return f"{_flat_name(namespace)}_view"


def _flat_name(namespace: str) -> str:
    return namespace.strip("/").replace("/", "_") or "respiration"


def run_preflight(executable: Path, plan: Plan) -> None:
    """Has the nodes' own Python open the source and the weights, and raises what it reports."""
    # The request goes on standard input, because a command line would show a camera's password to
    # every user.
    request = {"parameters": flat_parameters(plan.settings), "with_driver": plan.with_driver}
    done = subprocess.run([executable], input=json.dumps(request), capture_output=True, text=True)
    if done.returncode:
        raise RespirationError((done.stdout or done.stderr).strip() or f"{executable} crashed.")


def _check_argument_names(configurations: Mapping[str, Any], given: Mapping[str, str]) -> list[str]:
    """Refuses a misspelt argument, and returns a log message for each misplaced parameter."""
    log_messages = []
    for name in sorted(configurations.keys() - ARGUMENTS.keys()):
        # If our argument is set as well, the similar name is no typing error but another file's
        # argument.
        if (intended := near_miss(name, ARGUMENTS)) and given[intended] == ARGUMENTS[intended][0]:
            raise RespirationError(f"Unknown launch argument {name!r}. Did you mean '{intended}'?")
        if name in PARAMETERS:
            log_messages.append(
                f"{name}:= is no argument of ours. To set it, put it in params_file."
            )
    return log_messages
