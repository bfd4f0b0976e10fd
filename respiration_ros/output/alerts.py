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
    alert: Alert
    onset_s: float  # since the first frame
    end_s: float | None = None


class AlertLog:
    def __init__(self) -> None:
        self.episodes: dict[tuple[int, float], Episode] = {}  # a new monitor uses the ids again
        self._status: Status | None = None

    def add(self, step: FrameResult, time_s: float) -> list[Episode]:
        """Returns those that began or ended with this step."""
        if not (status := step.status):
            return []
        before, self._status = self._status, status
        if before:
            onsets = {one.id: one.onset for one in status.alerts}
            reused = [one for one in before.alerts if onsets.get(one.id, one.onset) != one.onset]
            others = tuple(one for one in before.alerts if one not in reused)
            changed = [replace(one, active=False) for one in reused if one.active]
            changed += status.changed_alerts(replace(before, alerts=others))
        else:
            changed = status.active_alerts  # the others ended before the recording began
        for alert in changed:
            onset_s = max(time_s - max(status.stamp - alert.onset, 0), 0)
            episode = self.episodes.setdefault((alert.id, alert.onset), Episode(alert, onset_s))
            episode.alert, episode.end_s = alert, None if alert.active else time_s
        return [self.episodes[alert.id, alert.onset] for alert in changed]


@contextmanager
def alerts_sink(path: Path) -> Iterator[Sink]:
    log = AlertLog()
    with path.open("w", newline="", encoding="utf-8") as file:
        file.write(csv_line(COLUMNS))

        def write(step: FrameResult, time_s: float) -> None:
            for episode in log.add(step, time_s):
                one, onset_s = episode.alert, round(episode.onset_s, 3)
                row = (round(time_s, 3), one.id, one.kind.value, one.subject_id, one.zone, onset_s)
                file.write(csv_line((*row, one.active, one.detail)))
                file.flush()  # somebody may be following the file

        yield write
