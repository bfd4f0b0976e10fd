"""Recipes and trainers for the tests of training."""

from pathlib import Path

from respiration_ros.core.config.settings import Settings
from respiration_ros.learning.training.recipe import Recipe


def recipe(kind, data=None):
    numbers = {"steps": 0, "examples": 2, "size": 48, "seed": 0, "held_out": 0.1}
    return Recipe(kind=kind, data=data, start="scratch", lstm="both", loss="paper", **numbers)


def trainer(trainer_class, kind, data=None):
    return trainer_class(recipe(kind, data), Path("unused"), Settings(), threads=1)
