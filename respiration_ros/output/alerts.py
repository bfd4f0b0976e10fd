"""The alerts of a whole recording, for its CSV, its summary and its report."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from respiration_ros.core.records.status import Alert, Status
from respiration_ros.output.tables import Sink, csv_line
from respiration_ros.pipeline import FrameResult

COLUMNS = ("time_s", "id", "kind", "subject_id", "zone", "onset_s", "active", "detail")


@dataclass
class Episode:
    """One alert from its onset to its end, in seconds since the first frame."""

    alert: Alert
    onset_s: float
    end_s: float | None = None  # It is None while the alert is active.


class AlertLog:
    """Collects the episodes of all alerts from the statuses of one recording."""

    def __init__(self) -> None:
        # The key is an alert's id and onset, since a restarted monitor uses the ids again.
        self.episodes: dict[tuple[int, float], Episode] = {}
        self._status: Status | None = None

    def add(self, result: FrameResult, time_s: float) -> list[Episode]:
        """Takes a frame's result and its seconds since the first frame.

        Returns the episodes that began or ended with it.
        """
        if not (status := result.status):
            return []
        before, self._status = self._status, status
        if before:
            onsets = {alert.id: alert.onset for alert in status.alerts}
            reused = [old for old in before.alerts if onsets.get(old.id, old.onset) != old.onset]
            others = tuple(alert for alert in before.alerts if alert not in reused)
            changed = [replace(alert, active=False) for alert in reused if alert.active]
            changed += status.changed_alerts(replace(before, alerts=others))
        else:
            changed = status.active_alerts  # The others ended before the recording began.
        for alert in changed:
            onset_s = max(time_s - max(status.stamp - alert.onset, 0), 0)
            episode = self.episodes.setdefault((alert.id, alert.onset), Episode(alert, onset_s))
            episode.alert, episode.end_s = alert, None if alert.active else time_s
        return [self.episodes[alert.id, alert.onset] for alert in changed]


@contextmanager
def alerts_sink(path: Path) -> Iterator[Sink]:
    """Yields a sink that writes a CSV row whenever an alert begins or ends."""
    log = AlertLog()
    with path.open("w", newline="", encoding="utf-8") as file:
        file.write(csv_line(COLUMNS))

        def write(result: FrameResult, time_s: float) -> None:
            for episode in log.add(result, time_s):
                alert, onset_s = episode.alert, round(episode.onset_s, 3)
                identity = (alert.id, alert.kind.value, alert.subject_id, alert.zone)
                row = (round(time_s, 3), *identity, onset_s, alert.active, alert.detail)
                file.write(csv_line(row))
                file.flush()  # Somebody may be reading the file as it grows.

        yield write
