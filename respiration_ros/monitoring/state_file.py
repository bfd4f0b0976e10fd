"""Keeps the monitor's state in a file that is complete at every moment."""

import os
import time
import zlib
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path

import msgspec

from respiration_ros.monitoring.saved_state import SavedState

_FORMAT = 1
# Ages and regions are saved only this often, because more writes would wear a memory card out.
_REFRESH_S = 5.0


@dataclass(frozen=True)
class _Envelope:
    """The file's outer JSON object. `state` stays encoded, so that its checksum can be verified."""

    format: int
    owner: str
    crc32: int
    state: msgspec.Raw


class StateFile:
    """Loads and saves one monitor's SavedState.

    Monitoring must go on whatever happens to the file, so nothing is raised: see `problem`.
    """

    def __init__(self, path: str, owner: str) -> None:
        """`owner` is the node's full name. With an empty `path`, nothing is kept."""
        self._path = Path(os.path.expanduser(path)) if path else None  # noqa: PTH111 (never raises)
        self._owner = owner
        self._read_problem = self._write_problem = ""
        self._saved, self._tried_at = SavedState(), -inf
        self._is_written = False

    @property
    def problem(self) -> str:
        """What is wrong with the file, in words for the user; empty if nothing is."""
        return self._write_problem or self._read_problem

    def load(self) -> SavedState:
        """Returns the saved state, or an empty one if there is no file that can be used."""
        if (path := self._path) is None:
            return SavedState()
        try:
            if path.exists() and not path.is_file():
                return self._stop_using_file(
                    f"state_file {path} is not an ordinary file. Name a file."
                )
            envelope = msgspec.json.decode(path.read_bytes(), type=_Envelope)
            if envelope.format != _FORMAT:
                return self._stop_using_file(
                    f"state_file {path} is of a later release. Name another."
                )
            if envelope.owner != self._owner:
                return self._stop_using_file(
                    f"state_file {path} belongs to {envelope.owner}. Give each monitor its own."
                )
            if zlib.crc32(envelope.state) == envelope.crc32:
                return msgspec.json.decode(envelope.state, type=SavedState)
        except (FileNotFoundError, NotADirectoryError):
            return SavedState()
        except OSError as error:
            return self._stop_using_file(
                f"Cannot read state_file {path}: {error.strerror}. Name another."
            )
        except (msgspec.DecodeError, ValueError, RecursionError):
            pass
        return self._set_aside(path)

    def save(self, state: SavedState) -> None:
        """Writes the state if anything essential has changed, or if its ages need a refresh.

        A write is on the disk by the time this returns. One that fails is tried again later.
        """
        is_due = time.monotonic() - self._tried_at >= _REFRESH_S
        has_ages = bool(state.people or state.alerts or state.blind_s or self._saved.blind_s)
        is_new = state.essentials() != self._saved.essentials()
        if self._path is None or not (is_new or (is_due and (has_ages or not self._is_written))):
            return
        self._saved, self._tried_at, self._is_written = state, time.monotonic(), False
        try:
            content = msgspec.json.encode(replace(state, saved_at=time.time()))
            envelope = _Envelope(_FORMAT, self._owner, zlib.crc32(content), msgspec.Raw(content))
            _write_atomically(self._path.resolve(), msgspec.json.encode(envelope))
            self._write_problem, self._is_written = "", True
        except (OSError, ValueError) as error:
            self._write_problem = (
                f"Cannot write state_file {self._path}: {getattr(error, 'strerror', error)}. Until "
                "that is mended, a restart loses armed and the alerts."
            )

    def _set_aside(self, path: Path) -> SavedState:
        """Renames a damaged file, so that it can be examined and a new one can be written."""
        aside = path.with_name(f"{path.name}.damaged-{time.strftime('%Y%m%d-%H%M%S')}")
        try:
            path.rename(aside)
        except OSError:
            return self._stop_using_file(
                f"state_file {path} is damaged. Delete it, and start again."
            )
        self._read_problem = (
            f"state_file {path} was damaged, and is now {aside.name}. What it held is not in "
            "force: look at everybody, and arm again if needed."
        )
        return SavedState()

    def _stop_using_file(self, problem: str) -> SavedState:
        """Turns saving off. The file may be somebody else's, so it must not be overwritten."""
        self._path, self._read_problem = None, f"{problem} Meanwhile, no state is kept."
        return SavedState()


def _write_atomically(path: Path, content: bytes) -> None:
    """Replaces the file so that a kill or a power cut leaves either the old one or the new one."""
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
