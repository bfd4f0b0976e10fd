"""The detector takes the newest picture, so its tracks can be ahead of a busy extractor."""

import pytest
from support.clips import WATCHING, clip, the_clean_rate

from respiration_ros.pipeline import Pipeline, State
from respiration_ros.stages import estimation_stage, waveform_stage


@pytest.mark.parametrize("lag_frames", [1, 5, 15])
def test_tracks_that_are_newer_than_the_picture_give_the_same_rate(lag_frames):
    results = list(map(Pipeline(WATCHING).run_stages, clip()))
    waveform, estimation, vitals = waveform_stage(WATCHING), estimation_stage(WATCHING), []
    for newest, queued in zip(results[lag_frames:], results, strict=False):
        if newest.tracks:
            waveform.set_tracks(newest.tracks)
            estimation.set_tracks(newest.tracks)
        vitals += map(estimation.update, waveform.update(queued.picture))
    assert vitals[0].state is State.WARMING_UP
    assert vitals[-1].state is State.BREATHING
    assert vitals[-1].rate_bpm == the_clean_rate()
