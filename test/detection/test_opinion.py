import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.scene_objects import Category, SceneObject
from respiration_ros.detection.opinion import interpret

SHAPE = (300, 400)
CHILD = SceneObject(Category.PERSON, Box(150, 100, 80, 150))


def categories(*sure):
    return [one.category for one in interpret(sure, [], SHAPE).objects]


def test_no_animal_and_no_screen_that_fills_the_picture_vetoes_a_person():
    assert categories(CHILD, SceneObject(Category.ANIMAL, CHILD.box)) == [Category.PERSON]
    assert categories(CHILD, SceneObject(Category.SCREEN, Box(0, 0, 380, 290))) == [Category.PERSON]


def test_what_may_be_a_child_is_not_listed_as_an_animal():
    dog, child = (SceneObject(one, CHILD.box, 0.7) for one in (Category.ANIMAL, Category.PERSON))
    assert interpret([dog], [], SHAPE).objects == (dog,)
    assert interpret([dog], [child], SHAPE).objects == ()


def test_a_screen_is_dropped_while_somebody_stands_before_it():
    assert categories(CHILD, SceneObject(Category.SCREEN, Box(100, 50, 200, 120))) == [
        Category.PERSON
    ]
    assert categories(CHILD, SceneObject(Category.SCREEN, Box(100, 90, 200, 170))) == [
        Category.SCREEN
    ]


@pytest.mark.parametrize(
    ("box", "found"),
    [
        (Box(0, 100, 400, 90), [Category.POSSIBLE_PERSON]),
        (Box(0, 100, 120, 40), [Category.POSSIBLE_PERSON]),
        (Box(150, 80, 100, 220), [Category.PERSON]),
        (Box(150, 80, 20, 50), []),
    ],
)
def test_a_limb_is_cut_by_the_edge_and_a_distant_figure_is_left_out(box, found):
    assert categories(SceneObject(Category.PERSON, box)) == found
