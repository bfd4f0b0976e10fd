"""Keeps the papers' regions on the same pixels while the published ones follow a person."""

from dataclasses import replace

from respiration_ros.core.records.subjects import Subject, Subjects

# A region is kept while it overlaps the person's by this much. A new crop costs a method its
# history, and one that jitters swamps the breathing.
_MIN_IOU = 0.6


def anchored(subjects: Subjects, earlier: Subjects) -> Subjects:
    """Returns `subjects`, each with their regions from `earlier` unless they have left those."""
    known = {subject.id: subject for subject in earlier.subjects}
    kept = tuple(_anchored(subject, known.get(subject.id)) for subject in subjects.subjects)
    return replace(subjects, subjects=kept)


def _anchored(subject: Subject, held: Subject | None) -> Subject:
    if held is None or not subject.face:
        return subject
    pairs = ((subject.face, held.face), (subject.chest, held.chest))
    if any(box and box.iou(before) < _MIN_IOU for box, before in pairs):
        return subject
    return replace(subject, body=held.body, face=held.face, nose=held.nose, chest=held.chest)
