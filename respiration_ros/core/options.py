"""Command-line options made from the parameters' definitions."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path

from respiration_ros.core.config_file import load_settings
from respiration_ros.core.settings import PARAMETERS, Settings

_GRAPH_ONLY = ("source", "loop", "frame_id", "autostart", "image_transport")


def add_settings_options(parser: ArgumentParser, without: Iterable[str] = ()) -> None:
    group = parser.add_argument_group("settings")
    group.add_argument(
        "--config",
        type=Path,
        metavar="F.yaml",
        help="the nodes' parameter file; options override it",
    )
    for name, definition in PARAMETERS.items():
        if name not in (*_GRAPH_ONLY, *without):
            choices = "|".join(map(str, definition.choices))
            default = f" (default: {definition.default})" if definition.default else ""
            group.add_argument(
                "--" + name.replace("_", "-"),
                metavar=choices or name.split("_")[-1].upper(),
                help=definition.description + default,
            )


def settings_from(arguments: Namespace) -> Settings:
    settings = load_settings(arguments.config) if arguments.config else Settings()
    given = {name: getattr(arguments, name, None) for name in PARAMETERS}
    return settings.updated({name: value for name, value in given.items() if value is not None})
