"""Runs the slow person detector in a thread beside the tracker, and limits how often."""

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

# A token bucket bounds the cost in a restless scene. It allows a burst of this many queries, and
# then one in each refill time, which is shorter than the search of a zone.
_BUCKET_SIZE, _REFILL_S = 3, 20.0
# A new face waits no longer than this for an answer.
_LATE_S = 2.5

SlowDetector = Callable[[Picture], Opinion]


@dataclass(frozen=True, eq=False)
class Query:
    """The picture that was asked about, and what the tracker knew then."""

    picture: Picture
    snapshot: Snapshot
    faces: Mapping[int, Box]  # The keys are those of the tracks.


class SecondOpinion:
    """Holds the slow detector, its worker thread and the one query that may be pending.

    `make_detector` is None if no second opinion is wanted. If `blocking`, each answer is waited for
    in the next cycle, so that a recording gives the same result on every machine. Otherwise an
    answer is taken when it is ready. `problem` says why a detector that was wanted is missing.
    """

    is_cheap = False

    def __init__(self, make_detector: Callable[[], SlowDetector] | None, *, blocking: bool) -> None:
        self._blocking, self._worker = blocking, ThreadPoolExecutor(1, "second_opinion")
        self._detect: SlowDetector | None = None
        self.problem = ""
        try:
            self._detect = make_detector() if make_detector else None
        except RespirationError as error:
            self._give_up(error)
        self.reset()

    def reset(self) -> None:
        self.answered: Query | None = None
        self._pending: tuple[Query, Future[Opinion]] | None = None
        self._bucket_full_at = -inf

    def is_due_soon(self, stamp: float) -> bool:
        """Whether an answer is on its way, and not yet late."""
        return self._pending is not None and stamp - self._pending[0].picture.stamp < _LATE_S

    @property
    def answered_stamp(self) -> float:
        """The stamp of the latest picture that has been judged.

        Without a detector it is infinite, so that nothing waits for an answer.
        """
        if not self._detect:
            return inf
        return self.answered.picture.stamp if self.answered else -inf

    def ask(self, query: Query) -> None:
        """Starts the detector, unless it is busy or has run too often."""
        stamp = query.picture.stamp
        has_token = self._bucket_full_at - stamp <= (_BUCKET_SIZE - 1) * _REFILL_S
        if self._detect and not self._pending and has_token:
            self._bucket_full_at = max(self._bucket_full_at, stamp) + _REFILL_S
            self._pending = query, self._worker.submit(self._detect, query.picture)

    def wait(self) -> None:
        """Blocks until any pending query has been answered."""
        if self._pending:
            wait([self._pending[1]])

    def take_answer(self) -> tuple[Query, Opinion] | None:
        """Returns a new answer with its query, or None. Each answer is returned only once."""
        if not (self._pending and (self._blocking or self._pending[1].done())):
            return None
        (self.answered, future), self._pending = self._pending, None
        try:
            return self.answered, future.result()
        except RespirationError as error:
            self._give_up(error)
            return None

    def _give_up(self, error: RespirationError) -> None:
        self._detect, self.problem = None, str(error)
        _warn_once(self.problem)


@cache
def _warn_once(problem: str) -> None:
    logger.warning(problem)
