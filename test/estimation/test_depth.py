import pytest

from respiration_ros.core.records.vitals import Pattern
from respiration_ros.estimation.depth import Depth


def settled(*later_sizes):
    """The baseline is 2, and a breath lasts 4 s."""
    depth = Depth()
    for size in [2.0] * 7 + list(later_sizes):
        depth.add(size, 4)
    return depth


@pytest.mark.parametrize(
    ("ratio", "pattern"),
    [(0.7, Pattern.SHALLOW), (0.72, Pattern.NORMAL), (1.33, Pattern.NORMAL), (1.35, Pattern.DEEP)],
)
def test_the_pattern_goes_by_the_ratio_to_the_baseline(ratio, pattern):
    depth = settled(2 * ratio)
    assert (depth.latest, depth.pattern) == (pytest.approx(ratio), pattern)


def test_a_breath_outside_any_rhythm_sets_no_baseline():
    depth = Depth()
    depth.add(5, 0)
    assert depth.pattern is Pattern.UNKNOWN
    depth.add(2, 4)
    depth.add(5, 0)
    assert (depth.baseline, depth.pattern) == (2, Pattern.DEEP)


def test_the_baseline_adapts_to_normal_breaths_but_hardly_to_shallow_ones():
    assert settled(*[1.6] * 75).baseline == pytest.approx(1.6, abs=0.05)
    assert settled(*[1.0] * 75).baseline > 1.75


def test_two_gasps_raise_the_reference_but_one_sigh_does_not():
    assert settled(10).reference == pytest.approx(2, abs=0.02)
    assert settled(10, 10).reference == 8
