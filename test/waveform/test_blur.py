import numpy as np

from respiration_ros.waveform.blur import blur_correlation

TIME = np.arange(300) / 10
BREATH = np.sin(2 * np.pi * 0.3 * TIME)


def test_blur_at_twice_the_cameras_swing_correlates_with_it_and_a_breath_does_not():
    camera = np.outer(np.diff(np.sin(2 * np.pi * 0.2 * TIME), prepend=0), [0, 1, 0, 0])
    blur = np.abs(np.sin(2 * np.pi * 0.2 * TIME))
    assert blur_correlation(blur, camera) > 0.9
    assert blur_correlation(BREATH, camera) < 0.2
    # A swing smaller than the waveform may be a copy of it.
    assert blur_correlation(blur, camera, min_swing_px=1.0) == 0
