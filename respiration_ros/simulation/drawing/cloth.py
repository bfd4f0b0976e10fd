"""Prints and creases of cloth."""

import cv2
import numpy as np

from respiration_ros.simulation.drawing.painter import Painter, smooth_noise


def paint_print(
    canvas: Painter, cloth: np.ndarray, period: float, random: np.random.Generator
) -> None:
    """Prints stripes, checks, dots or blots on the mask `cloth`, `period` canvas units apart.

    The print is faint to a thermal camera, as dye is.
    """
    period_px = max(period * canvas.scale, 3)
    y, x = np.indices(canvas.shape, dtype=np.float32) * np.float32(2 * np.pi / period_px)
    x += 0.8 * smooth_noise(random, canvas.shape, 4 * period_px)
    angle = random.choice([0, np.pi / 2, random.uniform(0, np.pi)])
    cos, sin = float(np.cos(angle)), float(np.sin(angle))
    across, along = np.sin(cos * x + sin * y), np.sin(cos * y - sin * x)
    form = random.choice(["stripes", "checks", "dots", "blots"])
    if form == "stripes":
        pattern = np.sign(across)
    elif form == "checks":
        pattern = (np.sign(across) + np.sign(along)) / 2
    elif form == "dots":
        pattern = np.sign(across + along - random.uniform(0.5, 1.4))
    else:
        pattern = np.sign(smooth_noise(random, canvas.shape, period_px) - random.uniform(0, 1))
    canvas.shade(
        cloth * cv2.blur(pattern.astype(np.float32), (2, 2)),
        light=random.uniform(-0.7, 0.7),
        kelvin=random.uniform(-0.4, 0.4),
    )


def paint_creases(
    canvas: Painter, cloth: np.ndarray, length: float, random: np.random.Generator
) -> None:
    """Paints sharp ridges about `length` canvas units long on the mask `cloth`.

    They stand off the skin, and so are cooler.
    """
    blotch_px = length * canvas.scale * random.permutation([1, random.uniform(0.2, 0.7)])
    ridges = np.exp(-3 * np.abs(smooth_noise(random, canvas.shape, *blotch_px)))
    strength = random.uniform(0.1, 1)
    canvas.shade(cloth * ridges, light=-0.5 * strength, kelvin=-3 * strength)
