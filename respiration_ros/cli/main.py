"""The `respiration` command."""

import io
import logging
import os
import signal
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from importlib import import_module

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.runtime.opencv_log import silence_opencv
from respiration_ros.core.runtime.threads import use_one_thread
from respiration_ros.output.text import NOTICE, printable

_COMMANDS = ("analyze", "report", "zones", "simulate", "evaluate", "benchmark", "train")


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command with `argv`, or with the process's arguments, and returns its exit code.

    The code is 0 for success, 2 for bad input, 130 if interrupted and 141 for a closed pipe.
    """
    words = list(sys.argv[1:] if argv is None else argv)
    parser = ArgumentParser(
        prog="respiration", description="Breathing from a camera, without ROS.", epilog=NOTICE
    )
    commands = parser.add_subparsers(dest="command", required=True)
    # Only the subcommand that was asked for is imported, so that it starts sooner.
    named = [name for name in _COMMANDS if name in words[:1]] or _COMMANDS
    modules = {name: import_module(f"respiration_ros.cli.{name}") for name in named}
    for name, module in modules.items():
        module.add_arguments(
            commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        )
    arguments = parser.parse_args(words)

    logging.basicConfig(format="warning: %(message)s", level=logging.WARNING)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    silence_opencv()
    use_one_thread()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        modules[arguments.command].run(arguments)
    except RespirationError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. Unfinished output has .partial in its name.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
