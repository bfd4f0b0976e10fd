"""Keeps a Board up to date from the graph's topics."""

from collections.abc import Callable
from typing import Any

from std_msgs.msg import UInt32MultiArray

from respiration_ros.display.board import Board
from respiration_ros.msg import RespiratorySignal, Status, SubjectArray, VitalSigns
from respiration_ros.nodes.messages.conversions import to_cells
from respiration_ros.output.from_messages import to_signal, to_status, to_subjects, to_vitals


def board_topics(board: Board) -> list[tuple[Any, str, Callable[[Any], None]]]:
    """Returns the message type, topic and callback of each subscription that feeds the board."""
    return [
        (SubjectArray, "subjects", lambda message: board.set_subjects(to_subjects(message))),
        (RespiratorySignal, "signal", lambda message: board.add_signal(to_signal(message))),
        (VitalSigns, "vital_signs", lambda message: board.add_vitals(to_vitals(message))),
        (Status, "status", lambda message: board.add_status(to_status(message))),
        (UInt32MultiArray, "cells", lambda message: board.add_cells(*to_cells(message))),
    ]
