"""The video of `analyze --video`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from respiration_ros.core.config.settings import Settings
from respiration_ros.display.board import Board
from respiration_ros.display.overlay import Overlay
from respiration_ros.imaging.stamps import RESTART_GAP_S
from respiration_ros.output.tables import Sink
from respiration_ros.output.video import video_writer
from respiration_ros.pipeline import FrameResult


@contextmanager
def overlay_sink(path: Path, settings: Settings) -> Iterator[Sink]:
    board, overlay = Board(), Overlay(settings.anonymize)
    board.simulated, board.zones = settings.is_simulated, settings.zones
    last_s = skipped_s = 0.0
    with video_writer(path, 30, crf=22) as write:

        def draw(step: FrameResult, time_s: float) -> None:
            nonlocal last_s, skipped_s
            post(board, step)
            # Nobody would watch one frame for three days, and MP4 cannot hold it.
            skipped_s += time_s - last_s - 1 if time_s - last_s > RESTART_GAP_S else 0
            last_s = time_s
            if step.picture:
                write(overlay.draw(step.picture, board, step.picture.stamp), time_s - skipped_s)

        yield draw


def post(board: Board, step: FrameResult) -> None:
    if step.subjects:
        board.set_subjects(step.subjects)
    for signal in step.signals:
        board.add_signal(signal)
        board.add_cells(signal.subject_id, signal.cells)
    for vitals in step.vitals:
        board.add_vitals(vitals)
    if step.status:
        board.add_status(step.status)
