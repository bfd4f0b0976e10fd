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
    """A context manager that holds the open sinks, and the errors of those that have failed."""

    def __init__(
        self, makers: Mapping[Path, Callable[[Path], AbstractContextManager[Sink]]]
    ) -> None:
        """`makers` maps each output's path to a function that opens its sink.

        That function is given a temporary path, which is renamed once the output is complete.
        """
        self._makers = makers
        self._open: dict[Path, tuple[ExitStack, Sink]] = {}
        self.failures: dict[Path, str] = {}

    def __enter__(self) -> "Outputs":
        # A failure to open stops all outputs, since no work has been done that could be lost.
        with ExitStack() as opening:
            for path, make in self._makers.items():
                stack = opening.enter_context(ExitStack())
                sink = stack.enter_context(make(stack.enter_context(completing(path))))
                self._open[path] = stack, sink
            opening.pop_all()
        return self

    def write(self, result: FrameResult, time_s: float) -> None:
        """Passes a result to every sink. A sink that raises is closed, and the others go on."""
        for path, (stack, sink) in list(self._open.items()):
            try:
                sink(result, time_s)
            except Exception as error:  # Each format's library has errors of its own.
                del self._open[path]
                with self._noting_failure(path), stack:
                    raise error

    def __exit__(self, *raised: Any) -> None:
        for path, (stack, _) in self._open.items():
            with self._noting_failure(path):
                stack.__exit__(*raised)

    def finish(self, closing_line: str) -> None:
        """Prints what was written, and then raises RespirationError if anything was not."""
        for path in self._makers:
            if path not in self.failures:
                print(f"wrote {path}")
        print(closing_line)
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
