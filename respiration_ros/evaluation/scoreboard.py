"""Scores all the output for a recording, second by second and over all subjects."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import isnan, nan

from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.evaluation.reference import Reference
from respiration_ros.evaluation.scoring import Score, Strip
from respiration_ros.evaluation.trial import Outcome, Trial
from respiration_ros.evaluation.verdicts import (
    ALARMS,
    Verdict,
    expected_rate,
    scored_seconds,
    verdict,
)

NOBODY = Reference(not_breathing=True)


@dataclass(frozen=True)
class Truth:
    """One real person, or an empty scene, and the ids of the subjects that stand for them."""

    reference: Reference
    ids: Collection[int]
    measurable: Sequence[tuple[float, float]]  # spans in seconds; empty for a bystander
    is_there: bool = True  # False where people come and go at times that are not known


def score_seconds(
    trial: Trial, outcome: Outcome, truths: Sequence[Truth], warm_up_s: float
) -> Score:
    """Gives each scored second of each person a verdict. Ids that are in no Truth are ignored."""
    score, false_alarms, rows = Score(called_nobody_s=[0]), set(), []
    for truth in truths:
        by_second: dict[int, list[tuple[Verdict, Vitals]]] = defaultdict(list)
        for vitals in outcome.for_ids(truth.ids)[0]:
            invented = (
                truth.reference is NOBODY
                and trial.subjects[vitals.subject_id].kind is not TrackKind.WATCHED
            )
            judged = verdict(vitals, truth.reference, invented=invented)
            by_second[round(vitals.stamp)].append((judged, vitals))
            if judged is Verdict.WRONG and vitals.state in ALARMS:
                false_alarms.add((vitals.subject_id, round(vitals.stamp)))
        verdicts = {}
        for second in scored_seconds(truth.reference, truth.measurable, warm_up_s):
            verdicts[second] = max(
                (judged for judged, _ in by_second[second]), default=Verdict.SILENT
            )
            if truth.reference is not NOBODY and truth.is_there and second in trial.nobody_seconds:
                verdicts[second] = Verdict.WRONG
                score.called_nobody_s[0] += 1
            if not isnan(rate := expected_rate(truth.reference, second)):
                rates = [
                    vitals.rate_bpm
                    for _, vitals in by_second[second]
                    if vitals.state is State.BREATHING
                ]
                score.errors.append(max((abs(estimate - rate) for estimate in rates), default=nan))
        score.verdicts += verdicts.values()
        if truth.measurable:
            rows.append((sorted(truth.ids), verdicts))
    score.false_alarm_s.append(len(false_alarms))
    states = {
        id_: {round(vitals.stamp): vitals.state for vitals in history}
        for id_, history in sorted(outcome.vitals.items())
        if history
    }
    score.strips.append(Strip(trial.duration_s, states, sorted(rows, key=lambda row: row[0])))
    return score


def score_people(trial: Trial, present: int | None) -> Score:
    """Compares the people who were found with the number `present`, which is None if it varies.

    Watched zones do not count as people.
    """
    counts = [(stamp, len(ids)) for stamp, ids in trial.people]
    score = Score(ids_used=[len({id_ for _, ids in trial.people for id_ in ids})])
    score.people_counted.append(max((count for _, count in counts), default=0))
    if present is not None:
        score.people_present.append(present)
        score.surplus_s.append(len({round(stamp) for stamp, count in counts if count > present}))
    if present:
        score.found_s.append(next((stamp for stamp, count in counts if count), nan))
    return score
