"""What the second opinion, the slow COCO detector, finds in a picture."""

from dataclasses import dataclass
from enum import IntEnum

from respiration_ros.core.records.box import Box


class Category(IntEnum):
    """The classes of object that matter to the tracker and the monitor."""

    PERSON = 0  # enough of the body shows for it to be measured
    POSSIBLE_PERSON = 1  # a limb at the edge of the picture, or an uncertain figure
    ANIMAL = 2  # a cat or a dog
    SCREEN = 3


@dataclass(frozen=True)
class SceneObject:
    """A person, an animal or a screen that the second opinion found. See msg/SceneObject.msg."""

    category: Category
    box: Box
    score: float = 1.0

    @property
    def is_human(self) -> bool:
        return self.category in (Category.PERSON, Category.POSSIBLE_PERSON)
