"""Reads the launch arguments.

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
from respiration_ros.core.config.dashboard_token import DRAWN_VARIABLE, drawn_token, given_token
from respiration_ros.core.config.parameter import Parameter
from respiration_ros.core.config.redaction import SOURCE_VARIABLE, redacted
from respiration_ros.core.config.settings import PARAMETERS, Settings
from respiration_ros.core.config.spelling import near_miss
from respiration_ros.core.config.values import to_bool
from respiration_ros.core.errors import RespirationError

_SET_PARAMETERS = (
    *("source", "autostart", "camera_profile", "frame_id"),
    *("state_file", "depth_topic", "detections_topic"),
    *("dashboard_address", "dashboard_port"),
)
_LOG_LEVEL = Parameter("info", "", (), choices=("debug", "info", "warn", "error", "fatal"))

# Each with its default and its description.
ARGUMENTS = {
    **{
        name: ("", f"{PARAMETERS[name].description}; empty takes it from params_file")
        for name in _SET_PARAMETERS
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
    settings: Settings
    for_ros: dict[str, Any]  # parameters that belong to ROS itself
    image_topic: str  # without /compressed
    with_driver: bool
    namespace: str  # in full
    composed: bool
    log_level: str
    rviz: bool
    dashboard: bool
    bag: Path | None
    record_images: bool
    remarks: list[str]  # for the log

    def parameters(self, log_folder: Path) -> dict[str, Any]:
        """For every node. Launch leaves them in a file, so they hold no password."""
        state_file = log_folder / f"{_flat(self.namespace)}_state.json"
        values = flat_parameters(self.settings)
        values["source"] = redacted(self.settings.source) if self.secrets else self.settings.source
        values["state_file"] = self.settings.state_file or str(state_file)
        return {name: value for name, value in values.items() if value != ""}

    @property
    def secrets(self) -> dict[str, str]:
        """The environment in which the driver finds what `parameters` leaves out."""
        source = self.settings.source
        return {SOURCE_VARIABLE: source} if redacted(source) != source else {}

    def environment(self, executable: str) -> dict[str, str]:
        reads_source = executable in ("pipeline", "camera_driver")
        serves = self.dashboard and executable in ("pipeline", "dashboard")
        return (self.secrets if reads_source else {}) | (
            {DRAWN_VARIABLE: drawn_token()} if serves else {}
        )

    def recorder(self, distro: str) -> list[str]:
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
            topics.append(self.image_topic + "/compressed" * compressed)
        prefix = self.namespace.rstrip("/") + "/"
        return [
            *("ros2", "bag", "record"),
            # Humble would choose sqlite3, and leave out the definitions of our messages.
            *("--storage", "mcap"),
            *["--use-sim-time"] * bool(self.for_ros.get("use_sim_time")),
            *("--output", str(self.bag)),
            # Before Jazzy there is no such option, and after it there is no other way.
            *["--topics"] * (distro not in ("humble", "iron")),
            *(topic if topic.startswith("/") else prefix + topic for topic in topics),
        ]


def plan_launch(configurations: Mapping[str, Any]) -> Plan:
    """`configurations` also holds those of any launch file that includes ours."""
    given = {name: str(configurations.get(name, entry[0])) for name, entry in ARGUMENTS.items()}
    remarks = _remarks_on_names(configurations, given)
    if given["source"] and given["image_topic"]:
        raise RespirationError("Give either source or image_topic, not both.")
    pushed = configurations.get("ros_namespace") or "/"
    namespace = posixpath.join("/", pushed, given["namespace"]).rstrip("/") or "/"
    ours: dict[str, Any] = {}
    for_ros: dict[str, Any] = {}
    if given["params_file"]:
        path = find_config(given["params_file"])
        ours, for_ros = read_parameters(path, namespace=namespace)
        remarks += [f"{path} has no parameters for the respiration nodes."] * (not ours)
    ours |= {name: given[name] for name in _SET_PARAMETERS if given[name]}
    if given["image_topic"].endswith("/compressed"):
        ours["image_transport"] = "compressed"
    for_ros = {
        name: yaml.safe_load(value) if isinstance(value, str) else value
        for name, value in for_ros.items()
    }
    if to_bool("use_sim_time", given["use_sim_time"]):
        for_ros["use_sim_time"] = True
    if dashboard := to_bool("dashboard", given["dashboard"]):
        given_token()
    elif given["dashboard_address"] or given["dashboard_port"]:
        remarks.append("The live page is served only with dashboard:=true.")
    bag = Path(given["record"]).expanduser().absolute() if given["record"] else None
    if bag and bag.exists():
        raise RespirationError(f"record:={bag} already exists. Name a new folder.")
    return Plan(
        settings=Settings().updated(ours),
        for_ros=for_ros,
        image_topic=given["image_topic"].removesuffix("/compressed") or "image_raw",
        with_driver=not given["image_topic"],
        namespace=namespace,
        composed=to_bool("composed", given["composed"]),
        log_level=_LOG_LEVEL.checked("log_level", given["log_level"].lower().removesuffix("ing")),
        rviz=to_bool("rviz", given["rviz"]),
        dashboard=dashboard,
        bag=bag,
        record_images=to_bool("record_images", given["record_images"]),
        remarks=remarks,
    )


def view_frame(namespace: str) -> str:
    return f"{_flat(namespace)}_view"


def _flat(namespace: str) -> str:
    return namespace.strip("/").replace("/", "_") or "respiration"


def run_preflight(executable: Path, plan: Plan) -> None:
    """Has the nodes' own Python open the source and the weights."""
    # On standard input, since a command line would show a camera's password to everybody.
    request = {"parameters": flat_parameters(plan.settings), "with_driver": plan.with_driver}
    done = subprocess.run([executable], input=json.dumps(request), capture_output=True, text=True)
    if done.returncode:
        raise RespirationError((done.stdout or done.stderr).strip() or f"{executable} crashed.")


def _remarks_on_names(configurations: Mapping[str, Any], given: Mapping[str, str]) -> list[str]:
    remarks = []
    for name in sorted(configurations.keys() - ARGUMENTS.keys()):
        # Whoever has also set the right name means something else by the other.
        if (meant := near_miss(name, ARGUMENTS)) and given[meant] == ARGUMENTS[meant][0]:
            raise RespirationError(f"Unknown launch argument {name!r}. Did you mean '{meant}'?")
        if name in PARAMETERS:
            remarks.append(f"{name}:= is no argument of ours. To set it, put it in params_file.")
    return remarks
