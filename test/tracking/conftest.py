import pytest
from support.tracks import use_scripted_detector


@pytest.fixture
def detector(monkeypatch):
    return use_scripted_detector(monkeypatch)
