import json

import numpy as np

from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.core.records.status import Status
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.dashboard import page_content


def test_an_old_picture_is_not_served_and_anonymize_applies_at_once(monkeypatch):
    content, now = page_content.PageContent(), [0.0]
    monkeypatch.setattr(page_content.time, "monotonic", lambda: now[0])
    noise = np.random.default_rng(0).integers(255, size=(480, 640), dtype=np.uint8)
    content.add_picture(Picture(0, noise, Modality.GREY))
    assert len(content.jpeg(anonymize=False)) > 10 * len(content.jpeg(anonymize=True))
    now[0] = 2.5
    assert content.jpeg(anonymize=False) is None


def test_a_card_has_the_reason_and_its_cure():
    content = page_content.PageContent()
    covered = Vitals(stamp=0, subject_id=1, state=State.UNRELIABLE, reason="covered")
    content.add_status(Status(0, (covered,)))
    (card,) = json.loads(json.dumps(content.state(), allow_nan=False))["people"]
    assert (card["detail"], card["rate_bpm"]) == ("covered", None) and "Clear the" in card["cure"]
