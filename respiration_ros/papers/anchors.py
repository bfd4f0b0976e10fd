"""Keeps the papers' regions on the same pixels while the published ones follow a person."""

from dataclasses import replace

from respiration_ros.core.records.subjects import Subject, Subjects

# A new crop costs a method what it has learnt, and one that jitters swamps the breathing.
_STEADY_IOU = 0.6


def anchored(subjects: Subjects, earlier: Subjects) -> Subjects:
    """Each person keeps the regions that they have in `earlier`, until they have left them."""
    known = {subject.id: subject for subject in earlier.subjects}
    return replace(
        subjects, subjects=tuple(_anchored(one, known.get(one.id)) for one in subjects.subjects)
    )


def _anchored(subject: Subject, held: Subject | None) -> Subject:
    if held is None or not subject.face:
        return subject
    pairs = ((subject.face, held.face), (subject.chest, held.chest))
    if any(box and box.iou(before) < _STEADY_IOU for box, before in pairs):
        return subject
    return replace(subject, body=held.body, face=held.face, nose=held.nose, chest=held.chest)
