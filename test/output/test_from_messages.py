from types import SimpleNamespace

import numpy as np
import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject, TrackKind
from respiration_ros.output.from_messages import to_subject
from respiration_ros.output.to_messages import MessageBuilder


@pytest.mark.parametrize(
    "subject",
    [
        Subject(1, confidence=0.9, face=Box(1, 2, 3, 4), kind=TrackKind.PERSON),
        Subject(1, confidence=0.9, kind=TrackKind.PLACE),
        Subject(1, confidence=np.nan, kind=TrackKind.WATCHED),
    ],
)
def test_a_subjects_kind_is_inferred_from_its_message(subject):
    message = MessageBuilder(lambda name: SimpleNamespace, list, list).subject(subject)
    assert to_subject(message).kind is subject.kind
