"""The pauses that the report lists when a simulated sleeper breathes as a real patient did."""

from functools import cache

import numpy as np
import pytest
from support.clips import CHEST, DATA, needs_recordings, scene

from respiration_ros.pipeline import Pipeline, Settings
from respiration_ros.report.events import PAUSE
from respiration_ros.report.night import Night, Origin
from respiration_ros.report.recorder import Recorder
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Breathing

pytestmark = [pytest.mark.long, needs_recordings]

CAMERAS_AND_ROIS = {
    "night": ({"kind": "night", "width": 320, "height": 240}, ""),
    "thermal": ({}, CHEST),
}
# Model-labelled: the last seconds of the still spells that last 20 s or more.
SPELL_ENDS = [72, 117, 157, 204, 251, 292, 333, 400, 449, 496, 539, 616, 661, 704]
RIPPLE = "11 are found: the network can take the ripple of a still chest for shallow breathing"
FINDS_TOO_FEW = pytest.mark.xfail(strict=True, raises=AssertionError, reason=RIPPLE)


@cache
def pauses_by_spell(kind):
    """Returns, for each still spell, the listed pauses that cover it."""
    camera, roi = CAMERAS_AND_ROIS[kind]
    volume = np.loadtxt(DATA / "waveforms/sleep_apnea_chest_2hz.csv", skiprows=1)
    breathing = Breathing(recorded=(np.arange(len(volume)) / 2, volume))
    pipeline, recorder = Pipeline(Settings(roi=roi)), Recorder()
    for frame in Renderer(scene(720, camera, breathing=breathing)).frames():
        recorder.add(pipeline.run_stages(frame), frame.stamp)
    pauses = [event for event in Night.of(recorder, Origin("")).events if event.kind == PAUSE]
    return [
        [pause for pause in pauses if pause.start_s < end - 8 < pause.end_s] for end in SPELL_ENDS
    ]


@pytest.mark.parametrize("kind", ["night", "thermal"])
def test_no_pause_of_a_real_chest_is_listed_twice(kind):
    by_spell = pauses_by_spell(kind)
    assert max(map(len, by_spell)) == 1
    listed = [pause for pauses in by_spell for pause in pauses]
    assert len(set(listed)) == len(listed), "one pause covers two spells"


@pytest.mark.parametrize("kind", ["night", pytest.param("thermal", marks=FINDS_TOO_FEW)])
def test_most_pauses_of_a_real_chest_are_listed(kind):
    assert sum(map(len, pauses_by_spell(kind))) >= 12
