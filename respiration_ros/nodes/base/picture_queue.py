"""Hands pictures to a worker thread, dropping the oldest when it falls behind."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from threading import Condition, Event

from respiration_ros.core.records.frames import Picture


class PictureQueue:
    """A thread-safe queue whose pictures span at most `max_span_s` seconds by their stamps."""

    def __init__(self, max_span_s: float) -> None:
        self._max_span_s = max_span_s
        self._waiting: deque[Picture] = deque()
        self._changed = Condition()

    def put(self, picture: Picture) -> int:
        """Adds a picture without blocking, and returns how many were dropped to make room."""
        with self._changed:
            waiting, dropped = self._waiting, 0
            waiting.append(picture)
            while not 0 <= picture.stamp - waiting[0].stamp <= self._max_span_s:
                # The stages must learn of a restart even if its picture is dropped.
                if waiting.popleft().restarted:
                    waiting[0] = replace(waiting[0], restarted=True)
                dropped += 1
            self._changed.notify()
        return dropped

    def until(self, stopping: Event) -> Iterator[Picture]:
        """Yields the pictures as they arrive, until `stopping` is set."""
        while not stopping.is_set():
            with self._changed:
                if not self._changed.wait_for(lambda: self._waiting, timeout=0.2):
                    continue
                picture = self._waiting.popleft()
            yield picture
