"""What the second opinion sees in a picture."""

from dataclasses import dataclass
from enum import IntEnum

from respiration_ros.core.records.box import Box


class Category(IntEnum):
    PERSON = 0  # whole enough to be measured
    POSSIBLE_PERSON = 1  # a limb at the edge of the picture, or a doubtful figure
    ANIMAL = 2  # a cat or a dog
    SCREEN = 3


@dataclass(frozen=True)
class SceneObject:
    """See msg/SceneObject.msg."""

    category: Category
    box: Box
    score: float = 1.0

    @property
    def is_human(self) -> bool:
        return self.category in (Category.PERSON, Category.POSSIBLE_PERSON)
