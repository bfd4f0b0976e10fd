from dataclasses import replace

import numpy as np
import pytest
from support.shifted_texture import TEXTURE, sample
from support.traces import OTHER, inference_on, traces

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.tracks import BreathingLevel, Track
from respiration_ros.motion.scene_cells import SceneCells
from respiration_ros.waveform import search as search_module

BREATHING = inference_on(traces())
SAME = BREATHING.breathing_trace(())
ANOTHER = replace(SAME, wave=np.cumsum(OTHER))


@pytest.fixture
def found(monkeypatch):
    """Searches a picture with one moving place, and returns each finding's key and level."""
    scene = SceneCells(sample(TEXTURE))
    for stamp in (0, 12):
        scene.measure(sample(TEXTURE, stamp))
    monkeypatch.setattr(search_module, "moving_regions", lambda *_: [Box(60, 40, 40, 40)])

    def run(inference=BREATHING, known=(), lost=None):
        monkeypatch.setattr(search_module, "infer", lambda *_: inference)
        findings = search_module.search(None, scene, 12, [], known, lost or {})
        return [(finding.key, finding.level) for finding in findings]

    return run


def test_a_place_that_shows_a_known_breath_is_crosstalk(found):
    assert found(known=[ANOTHER]) == [(0, BreathingLevel.SUSTAINED)]
    assert found(known=[SAME]) == []


def test_a_place_that_shows_a_lost_tracks_breath_is_theirs(found):
    track = Track(id=1, key=7)
    assert found(lost={track: SAME}) == [(7, BreathingLevel.SUSTAINED)]
    assert found(lost={track: ANOTHER}) == [(0, BreathingLevel.SUSTAINED)]


def test_a_place_that_moves_too_fast_may_be_a_passer_by(found):
    assert found(inference_on(traces(0.5 * OTHER))) == [(0, BreathingLevel.LIKELY)]


@pytest.mark.parametrize(("absent", "expected"), [(0.3, [(0, BreathingLevel.UNCLEAR)]), (0.5, [])])
def test_a_place_without_breaths_is_reported_while_it_may_yet_breathe(found, absent, expected):
    assert found(inference_on(traces(), visible=0.0, absent=absent)) == expected
