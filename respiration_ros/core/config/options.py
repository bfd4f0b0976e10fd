"""Command-line options made from the parameters' definitions."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Mapping
from pathlib import Path

from respiration_ros.core.config.config_file import load_settings
from respiration_ros.core.config.parameter import Parameter
from respiration_ros.core.config.settings import PARAMETERS, Settings

MONITOR_ONLY = tuple(
    name for name, definition in PARAMETERS.items() if definition.nodes == ("monitor",)
)
# These get no option, because they apply only to the ROS nodes or the command takes them otherwise.
_GRAPH_ONLY = (
    *("source", "loop", "frame_id", "autostart", "image_transport", "field_of_view_deg"),
    *("depth_topic", "detections_topic", "state_file", "remind_s"),
    *("dashboard_address", "dashboard_port"),
)


def add_options(parser: ArgumentParser, options: Mapping[str, Parameter]) -> None:
    """Adds a command's own numeric and choice options.

    Their values are left as text, for `Parameter.checked` to convert.
    """
    for name, option in options.items():
        parser.add_argument(
            _flag(name), metavar="|".join(option.choices) or "N", help=option.description
        )


def add_settings_options(parser: ArgumentParser, without: Iterable[str] = ()) -> None:
    """Adds `--config`, and an option for each parameter except those named in `without`."""
    group = parser.add_argument_group("settings")
    group.add_argument(
        "--config",
        type=Path,
        metavar="F.yaml",
        help="the nodes' parameter file, or cabin, bedside, cot or robot; options override it",
    )
    for name, definition in PARAMETERS.items():
        if name in (*_GRAPH_ONLY, *without):
            continue
        flag, text = _flag(name), definition.description
        if isinstance(definition.default, bool):
            group.add_argument(flag, action="store_true", default=None, help=text)
        else:
            shown = "|".join(map(str, definition.choices)) or name.split("_")[-1].upper()
            default = f" (default: {definition.default})" if definition.default else ""
            group.add_argument(flag, metavar=shown, help=text + default)


def settings_from(arguments: Namespace) -> Settings:
    """Returns the Settings of `--config`, overridden by the options that were given."""
    settings = load_settings(arguments.config) if arguments.config else Settings()
    given = {name: getattr(arguments, name, None) for name in PARAMETERS}
    return settings.updated({name: value for name, value in given.items() if value is not None})


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
