"""Writes several outputs at once, so that one that fails leaves the others whole."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import Any

from respiration_ros.core.errors import RespirationError
from respiration_ros.output.destination import completing
from respiration_ros.output.tables import Sink
from respiration_ros.pipeline import FrameResult


class Outputs:
    def __init__(
        self, makers: Mapping[Path, Callable[[Path], AbstractContextManager[Sink]]]
    ) -> None:
        """The maker of each output's sink gets the name to write to until it is complete."""
        self._makers = makers
        self._open: dict[Path, tuple[ExitStack, Sink]] = {}
        self.failures: dict[Path, str] = {}

    def __enter__(self) -> "Outputs":
        # Before any work is done, a failure costs nothing, and so stops everything.
        with ExitStack() as opening:
            for path, make in self._makers.items():
                stack = opening.enter_context(ExitStack())
                sink = stack.enter_context(make(stack.enter_context(completing(path))))
                self._open[path] = stack, sink
            opening.pop_all()
        return self

    def write(self, step: FrameResult, time_s: float) -> None:
        for path, (stack, sink) in list(self._open.items()):
            try:
                sink(step, time_s)
            except Exception as error:  # each format's library has errors of its own
                del self._open[path]
                with self._noting_failure(path), stack:
                    raise error

    def __exit__(self, *raised: Any) -> None:
        for path, (stack, _) in self._open.items():
            with self._noting_failure(path):
                stack.__exit__(*raised)

    def finish(self, last_words: str) -> None:
        """Says what was written, and then raises RespirationError if anything was not."""
        for path in self._makers:
            if path not in self.failures:
                print(f"wrote {path}")
        print(last_words)
        if self.failures:
            raise RespirationError(" ".join(self.failures.values()))

    @contextmanager
    def _noting_failure(self, path: Path) -> Iterator[None]:
        try:
            yield
        except RespirationError as error:
            self.failures[path] = str(error)
        except Exception as error:
            self.failures[path] = f"Cannot write {path}: {error}. Try another format."
