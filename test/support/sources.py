"""Small recordings, and the checks that the tests of several readers share."""

import tracemalloc

import numpy as np

from respiration_ros.pipeline import Settings
from respiration_ros.sources.opening import open_source
from support.clips import frames_of

TINY = np.zeros((16, 16), np.uint8)
EPOCH = 1_700_000_000
TRUE = np.r_[np.arange(30) / 10, 3 + np.arange(15) / 5]  # The camera slows down in dim light.
STACK = np.random.default_rng(0).integers(0, 65535, (40, 24, 32), np.uint16)


def times_of(path, **settings):
    stamps = np.array([frame.stamp for frame in frames_of(path, **settings)])
    return stamps - stamps[0]


def check_whole_stack(path, caplog):
    """Checks that the file, which holds STACK, is read in full without a warning."""
    assert np.array_equal([frame.image for frame in frames_of(path, fps=9)], STACK)
    assert not caplog.text


def check_stack_cut_short(path, caplog):
    """Cuts a quarter off the file, which holds STACK, and checks that the rest is read."""
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    images = [frame.image for frame in frames_of(path, fps=9)]
    assert 25 < len(images) < 32 and np.array_equal(images, STACK[: len(images)])
    assert "cut short" in caplog.text


def check_stack_is_streamed(path, write):
    """Saves a large stack with `write(path, stack)`, and checks that reading takes less memory."""
    stack = np.zeros((300, 512, 640), np.uint16)
    write(path, stack)
    tracemalloc.start()
    try:
        assert sum(1 for _ in open_source(Settings(source=str(path), fps=9)).frames()) == 300
        assert tracemalloc.get_traced_memory()[1] < stack.nbytes / 2
    finally:
        tracemalloc.stop()
