import numpy as np
import pytest
from support.textures import texture

from respiration_ros.core.records.box import Box
from respiration_ros.imaging.snapshot import Snapshot, border, connected


def test_a_change_of_gain_or_a_small_shift_is_no_change():
    before = Snapshot(texture(1))
    assert not Snapshot(texture(1) / 2 + 20).changes_since(before).any()
    assert Snapshot(np.roll(texture(1), 10, axis=1)).changes_since(before).mean() < 0.1


def test_a_covered_part_has_changed_and_the_rest_has_not():
    covered, box = texture(1), Box(120, 60, 80, 60)
    box.crop(covered)[:] = 128
    after = Snapshot(covered)
    changed = after.changes_since(Snapshot(texture(1)))
    assert changed[after.mask(box)].mean() > 0.5
    assert not changed[~after.mask(box.scaled(1.5))].any()


@pytest.mark.parametrize(("gap", "is_bridged"), [(2, True), (3, False)])
def test_only_a_small_gap_is_bridged(gap, is_bridged):
    mask = np.zeros_like(border())
    mask[10, [0, gap + 1]] = True
    assert connected(mask, border())[10, gap + 1] == is_bridged
