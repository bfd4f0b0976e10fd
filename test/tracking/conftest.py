import pytest
from support.tracks import ToldDetector

from respiration_ros.detection.catalogue import DETECTORS


@pytest.fixture
def detector(monkeypatch):
    told = ToldDetector()
    monkeypatch.setitem(DETECTORS, "auto", lambda _: told)
    return told
