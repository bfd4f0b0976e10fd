"""Decides when to ask the slow detector, and runs it beside the tracker."""

import logging
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import cache
from math import inf

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.detection.opinion import Opinion
from respiration_ros.imaging.snapshot import Snapshot

logger = logging.getLogger(__name__)

# A token bucket bounds its cost in a restless scene: this many looks at once, and then one in this
# time, which is less than a zone's search takes.
_BURST, _INTERVAL_S = 3, 20.0
_LATE_S = 2.5

Opine = Callable[[Picture], Opinion]


@dataclass(frozen=True, eq=False)
class Query:
    """The picture that was asked about, and what the tracker knew then."""

    picture: Picture
    snapshot: Snapshot
    faces: Mapping[int, Box]  # by the keys of their tracks


class SecondOpinion:
    is_cheap = False

    def __init__(self, make: Callable[[], Opine] | None, *, waits: bool) -> None:
        """If it `waits`, each answer comes at the next look, so that a recording reads the same on
        every machine. If not, an answer comes when it is ready.
        """
        self._waits, self._worker = waits, ThreadPoolExecutor(1, "second_opinion")
        self._opine: Opine | None = None
        self.problem = ""  # why there is none, although one was wanted
        try:
            self._opine = make() if make else None
        except RespirationError as error:
            self._give_up(error)
        self.reset()

    def reset(self) -> None:
        self.answered: Query | None = None
        self._pending: tuple[Query, Future[Opinion]] | None = None
        self._full_at = -inf  # when the bucket will be

    def is_due_soon(self, stamp: float) -> bool:
        """Whether an answer is on its way, and not yet late."""
        return self._pending is not None and stamp - self._pending[0].picture.stamp < _LATE_S

    @property
    def looked_at(self) -> float:
        """The stamp of the latest picture that has been judged. Without it, none needs to be."""
        if not self._opine:
            return inf
        return self.answered.picture.stamp if self.answered else -inf

    def ask(self, question: Query) -> None:
        """Does nothing while it is busy, or has looked too often."""
        stamp = question.picture.stamp
        if (
            self._opine
            and not self._pending
            and self._full_at - stamp <= (_BURST - 1) * _INTERVAL_S
        ):
            self._full_at = max(self._full_at, stamp) + _INTERVAL_S
            self._pending = question, self._worker.submit(self._opine, question.picture)

    def wait(self) -> None:
        if self._pending:
            wait([self._pending[1]])

    def answer(self) -> tuple[Query, Opinion] | None:
        """Each is given once."""
        if not (self._pending and (self._waits or self._pending[1].done())):
            return None
        (self.answered, future), self._pending = self._pending, None
        try:
            return self.answered, future.result()
        except RespirationError as error:
            self._give_up(error)
            return None

    def _give_up(self, error: RespirationError) -> None:
        self._opine, self.problem = None, str(error)
        _warn_once(self.problem)


@cache
def _warn_once(problem: str) -> None:
    logger.warning(problem)
