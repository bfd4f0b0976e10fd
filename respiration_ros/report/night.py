"""A whole recording, by place and by the second, and a sink that writes a file from it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from respiration_ros.output.tables import Sink
from respiration_ros.report.clock import Clock, find_clock
from respiration_ros.report.events import Event, events_of
from respiration_ros.report.places import Place, places_of, seconds_covered
from respiration_ros.report.recorder import Recorder


@dataclass(frozen=True)
class Origin:
    """What is known of a recording besides its results."""

    name: str
    clock: Clock | None = None  # set if the user gave the start time
    recorded_at: float = 0.0  # seconds since 1970; used if the stamps are not real times
    remarks: Sequence[str] = ()  # sentences on what is missing from the recording


@dataclass(frozen=True, eq=False)
class Night:
    """Everything that the page and the exports show. Times are seconds since the start."""

    origin: Origin
    clock: Clock
    has_pictures: np.ndarray  # a flag for each second
    places: list[Place]
    events: list[Event]
    is_simulated: bool

    @staticmethod
    def of(recorder: Recorder, origin: Origin) -> "Night":
        """Builds the night from all that the recorder has gathered."""
        seconds = max([int(recorder.duration_s), *recorder.seconds_with_pictures]) + 1
        has_pictures = seconds_covered(recorder.seconds_with_pictures, seconds)
        places = places_of(recorder, has_pictures)
        return Night(
            origin,
            origin.clock or find_clock([recorder.first_stamp, origin.recorded_at], origin.name),
            has_pictures,
            places,
            events_of(list(recorder.alerts.episodes.values()), places, has_pictures),
            recorder.is_simulated,
        )

    @property
    def duration_s(self) -> int:
        return len(self.has_pictures)


@contextmanager
def night_sink(path: Path, origin: Origin, write: Callable[[Night, Path], None]) -> Iterator[Sink]:
    """Yields a sink that gathers results, and calls `write` with their Night when it closes."""
    path.touch()  # so that an unwritable path fails before the work is done
    recorder = Recorder()
    yield recorder.add
    write(Night.of(recorder, origin), path)
