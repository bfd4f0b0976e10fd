import pytest
from support.textures import texture

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.imaging.scene import SceneMemory

REGION, ARM = Box(120, 60, 80, 60), Box(0, 60, 200, 60)
ELSEWHERE = Box(240, 130, 50, 30)


def picture(stamp, covered=None):
    intensity = texture(1)
    if covered:
        covered.crop(intensity)[:] = 128
    return Picture(stamp, intensity, Modality.GREY)


def test_a_changed_region_is_disturbed_and_later_has_rested():
    scene = SceneMemory(picture(0))
    before = scene.snapshot
    scene.update(picture(1, REGION), [])
    assert scene.is_disturbed(REGION) and not scene.is_disturbed(ELSEWHERE)
    assert scene.has_changed(REGION, before) and not scene.has_changed(ELSEWHERE, before)
    scene.update(picture(4, REGION), [])
    assert scene.has_rested(REGION, 2) and not scene.has_rested(REGION, 4)


@pytest.mark.parametrize(
    ("covered", "own", "is_approached"),
    [(ARM, REGION, True), (REGION, REGION, False), (ARM, ARM.scaled(1.5), False)],
    ids=["from the edge", "in place", "across the person's own part of the edge"],
)
def test_only_a_change_that_reaches_the_edge_has_come_in(covered, own, is_approached):
    scene = SceneMemory(picture(0))
    before = scene.snapshot
    scene.update(picture(1, covered), [])
    assert scene.is_approached(REGION, before, own) is is_approached
    assert scene.is_reached(REGION, own) is is_approached


@pytest.mark.parametrize(
    ("on_the_way", "at_last", "is_vacated"),
    [(ARM, None, True), (REGION, None, False), (ARM, REGION, False)],
    ids=["left by the edge", "vanished in place", "still there"],
)
def test_a_body_has_left_if_it_has_a_trail_and_the_background_is_back(
    on_the_way, at_last, is_vacated
):
    scene = SceneMemory(picture(0))
    scene.learn()
    scene.update(picture(1, REGION), [])
    backgrounds = scene.backgrounds_before(REGION)
    assert len(backgrounds) == 1 and scene.backgrounds_before(ELSEWHERE) == []
    scene.update(picture(10, on_the_way), [])
    scene.update(picture(11, at_last), [])
    assert scene.is_vacated(REGION, backgrounds, []) is is_vacated
