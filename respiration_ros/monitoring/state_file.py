"""Keeps the monitor's state on disk, whole at every moment. No fault of the file is raised."""

import os
import time
import zlib
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path

import msgspec

from respiration_ros.monitoring.saved_state import SavedState

_FORMAT = 1
_REFRESH_S = 5.0  # for ages and regions; more often would wear a memory card out


@dataclass(frozen=True)
class _Envelope:
    format: int
    owner: str
    crc32: int
    state: msgspec.Raw


class StateFile:
    def __init__(self, path: str, owner: str) -> None:
        """`owner` is the node's full name. With an empty `path`, nothing is kept."""
        self._path = Path(os.path.expanduser(path)) if path else None  # noqa: PTH111 (never raises)
        self._owner = owner
        self._read_problem = self._write_problem = ""
        self._saved, self._tried_at = SavedState(), -inf
        self._is_written = False

    @property
    def problem(self) -> str:
        return self._write_problem or self._read_problem

    def load(self) -> SavedState:
        """Empty if there is no file, or none that can be used."""
        if (path := self._path) is None:
            return SavedState()
        try:
            if path.exists() and not path.is_file():
                return self._give_up(f"state_file {path} is not an ordinary file. Name a file.")
            envelope = msgspec.json.decode(path.read_bytes(), type=_Envelope)
            if envelope.format != _FORMAT:
                return self._give_up(f"state_file {path} is of a later release. Name another.")
            if envelope.owner != self._owner:
                return self._give_up(
                    f"state_file {path} belongs to {envelope.owner}. Give each monitor its own."
                )
            if zlib.crc32(envelope.state) == envelope.crc32:
                return msgspec.json.decode(envelope.state, type=SavedState)
        except (FileNotFoundError, NotADirectoryError):
            return SavedState()
        except OSError as error:
            return self._give_up(f"Cannot read state_file {path}: {error.strerror}. Name another.")
        except (msgspec.DecodeError, ValueError, RecursionError):
            pass
        return self._set_aside(path)

    def save(self, state: SavedState) -> None:
        """At once if anything essential has changed. Returns when it is on the disk."""
        is_due = time.monotonic() - self._tried_at >= _REFRESH_S
        is_stale = bool(state.people or state.alerts or state.blind_s or self._saved.blind_s)
        is_new = state.essentials() != self._saved.essentials()
        if self._path is None or not (is_new or (is_due and (is_stale or not self._is_written))):
            return
        self._saved, self._tried_at, self._is_written = state, time.monotonic(), False
        try:
            content = msgspec.json.encode(replace(state, saved_at=time.time()))
            envelope = _Envelope(_FORMAT, self._owner, zlib.crc32(content), msgspec.Raw(content))
            _replace(self._path.resolve(), msgspec.json.encode(envelope))
            self._write_problem, self._is_written = "", True
        except (OSError, ValueError) as error:
            self._write_problem = (
                f"Cannot write state_file {self._path}: {getattr(error, 'strerror', error)}. Until "
                "that is mended, a restart loses armed and the alerts."
            )

    def _set_aside(self, path: Path) -> SavedState:
        aside = path.with_name(f"{path.name}.damaged-{time.strftime('%Y%m%d-%H%M%S')}")
        try:
            path.rename(aside)
        except OSError:
            return self._give_up(f"state_file {path} is damaged. Delete it, and start again.")
        self._read_problem = (
            f"state_file {path} was damaged, and is now {aside.name}. What it held is not in "
            "force: look at everybody, and arm again if needed."
        )
        return SavedState()

    def _give_up(self, problem: str) -> SavedState:
        """The file may be somebody else's, so it is not overwritten."""
        self._path, self._read_problem = None, f"{problem} Meanwhile, no state is kept."
        return SavedState()


def _replace(path: Path, content: bytes) -> None:
    """A kill or a power cut leaves either the old file or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.partial")
    with partial.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
