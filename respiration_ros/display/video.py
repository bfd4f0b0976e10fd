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
    """Yields a sink that draws the overlay on each picture and writes it to a video."""
    board, overlay = Board(), Overlay(settings.anonymize)
    board.simulated, board.zones = settings.is_simulated, settings.zones
    last_s = skipped_s = 0.0
    with video_writer(path, 30, crf=22) as write:

        def draw(result: FrameResult, time_s: float) -> None:
            nonlocal last_s, skipped_s
            _update_board(board, result)
            # A long gap is cut to one second. It could last for days, which MP4 cannot hold.
            if time_s - last_s > RESTART_GAP_S:
                skipped_s += time_s - last_s - 1
            last_s = time_s
            if result.picture:
                write(overlay.draw(result.picture, board, result.picture.stamp), time_s - skipped_s)

        yield draw


def _update_board(board: Board, result: FrameResult) -> None:
    if result.subjects:
        board.set_subjects(result.subjects)
    for signal in result.signals:
        board.add_signal(signal)
        board.add_cells(signal.subject_id, signal.cells)
    for vitals in result.vitals:
        board.add_vitals(vitals)
    if result.status:
        board.add_status(result.status)
