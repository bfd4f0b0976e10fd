from types import SimpleNamespace

import pytest


@pytest.fixture
def monotonic(monkeypatch):
    """Replaces `time.monotonic` with a clock that stands still until the test sets its `now`."""
    clock = SimpleNamespace(now=100.0)
    monkeypatch.setattr("time.monotonic", lambda: clock.now)
    return clock
