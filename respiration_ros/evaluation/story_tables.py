"""The scores of stories as Markdown tables."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from respiration_ros.evaluation.stories import (
    ALERT_MARGIN_S,
    APNEA_WITHIN_S,
    EMPTY_WITHIN_S,
    StoryScore,
)
from respiration_ros.evaluation.tables import markdown

_REASSURANCES = {
    "empty": "called empty",
    "alive": "called alive",
    "no_alert": "no alert",
    "dropped": "alert dropped",
    "never_found": "never found",
}


def story_tables(scores: Sequence[StoryScore], unmonitored_s: float) -> str:
    """Returns two Markdown tables: one by place or recording, and one by event.

    In the second, a story counts once for each of its events.
    """
    limit_s = unmonitored_s + ALERT_MARGIN_S
    header = [
        "stories",
        *_REASSURANCES.values(),
        f"alert in {limit_s:g} s",
        f"apnea in {APNEA_WITHIN_S:g} s",
        f"empty in {EMPTY_WITHIN_S:g} s",
        "false alerts, ordinary",
        "false alerts, others",
    ]

    def table(title: str, keys: Callable[[StoryScore], Iterable[str]]) -> str:
        groups = defaultdict(list)
        for score in scores:
            for key in keys(score):
                groups[key].append(score)
        rows = [*sorted(groups.items()), ("all", list(scores))]
        return markdown(
            [title, *header], [[name, *_cells(members, limit_s)] for name, members in rows]
        )

    by_place = table("where", lambda score: [score.name.rpartition(":")[0] or score.name])
    return f"{by_place}\n\n{table('event', lambda score: score.events)}"


def _cells(scores: Sequence[StoryScore], limit_s: float) -> list[str]:
    return [
        str(len(scores)),
        *(_seconds([getattr(score, name) for score in scores]) for name in _REASSURANCES),
        _in_time([delay for score in scores for delay in score.alert_delays_s], limit_s),
        _in_time([delay for score in scores for delay in score.apnea_delays_s], APNEA_WITHIN_S),
        _in_time([delay for score in scores for delay in score.empty_delays_s], EMPTY_WITHIN_S),
        _false_alerts([score for score in scores if score.ordinary]),
        _false_alerts([score for score in scores if not score.ordinary]),
    ]


def _seconds(per_story: Sequence[int]) -> str:
    return f"{sum(per_story)} s in {np.count_nonzero(per_story)}" if any(per_story) else "0 s"


def _in_time(delays_s: Sequence[float], limit_s: float) -> str:
    if not delays_s:
        return ""
    in_time = sum(delay <= limit_s for delay in delays_s)
    median_s = sorted(delays_s)[len(delays_s) // 2]
    text = f"{in_time} of {len(delays_s)}"
    return f"{text}, median {median_s:.0f} s" if median_s < np.inf else text


def _false_alerts(scores: Sequence[StoryScore]) -> str:
    if not (hours := sum(one.seconds for one in scores) / 3600):
        return ""
    count = sum(len(one.false_alerts) for one in scores)
    text = f"{count} in {hours:.2f} h"
    return f"{text}, {count / hours:.1f} an hour" if count else text
