"""Scores everything that was said about a recording, by the second and over all subjects."""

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
    """One person, or an empty scene, and the subjects that stand for them."""

    reference: Reference
    ids: Collection[int]
    seen: Sequence[tuple[float, float]]  # when they could be measured; empty for a bystander
    is_there: bool = True  # False where people come and go at times that are not known


def score_seconds(
    trial: Trial, outcome: Outcome, truths: Sequence[Truth], warm_up_s: float
) -> Score:
    """An id that belongs to no Truth is not scored."""
    score, alarmed, rows = Score(denied_s=[0]), set(), []
    for truth in truths:
        said: dict[int, list[tuple[Verdict, Vitals]]] = defaultdict(list)
        for one in outcome.of(truth.ids)[0]:
            invented = (
                truth.reference is NOBODY
                and trial.subjects[one.subject_id].kind is not TrackKind.WATCHED
            )
            worth = verdict(one, truth.reference, invented=invented)
            said[round(one.stamp)].append((worth, one))
            if worth is Verdict.WRONG and one.state in ALARMS:
                alarmed.add((one.subject_id, round(one.stamp)))
        verdicts = {}
        for second in scored_seconds(truth.reference, truth.seen, warm_up_s):
            verdicts[second] = max((worth for worth, _ in said[second]), default=Verdict.SILENT)
            if truth.reference is not NOBODY and truth.is_there and second in trial.denied:
                verdicts[second] = Verdict.WRONG
                score.denied_s[0] += 1
            if not isnan(rate := expected_rate(truth.reference, second)):
                rates = [one.rate_bpm for _, one in said[second] if one.state is State.BREATHING]
                score.errors.append(max((abs(one - rate) for one in rates), default=nan))
        score.verdicts += verdicts.values()
        rows += [(sorted(truth.ids), verdicts)] if truth.seen else []
    score.false_alarm_s.append(len(alarmed))
    states = {
        id_: {round(one.stamp): one.state for one in vitals}
        for id_, vitals in sorted(outcome.vitals.items())
        if vitals
    }
    score.strips.append(Strip(trial.duration_s, states, sorted(rows, key=lambda row: row[0])))
    return score


def score_people(trial: Trial, present: int | None) -> Score:
    """`present` is None where the number changes. Watched regions are not people."""
    counts = [(stamp, len(ids)) for stamp, ids in trial.people]
    score = Score(ids_used=[len({id_ for _, ids in trial.people for id_ in ids})])
    score.people_counted.append(max((count for _, count in counts), default=0))
    if present is not None:
        score.people_present.append(present)
        score.surplus_s.append(len({round(stamp) for stamp, count in counts if count > present}))
    if present:
        score.found_s.append(next((stamp for stamp, count in counts if count), nan))
    return score
