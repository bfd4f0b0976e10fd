import pytest
from support.tracks import ToldDetector

from respiration_ros.detection.catalogue import DETECTORS, SECOND_OPINIONS


@pytest.fixture
def detector(monkeypatch):
    told = ToldDetector()
    monkeypatch.setitem(DETECTORS, "auto", lambda _: told)
    monkeypatch.delitem(SECOND_OPINIONS, "auto")
    return told
