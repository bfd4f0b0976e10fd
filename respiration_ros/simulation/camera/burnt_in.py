"""What a camera writes into its pictures: its maker's logo, a clock, a scale bar."""

import string

import cv2
import numpy as np

_FONTS = (cv2.FONT_HERSHEY_SIMPLEX, cv2.FONT_HERSHEY_DUPLEX, cv2.FONT_HERSHEY_TRIPLEX)


class BurntIn:
    """One camera's overlay, whose font, logo, layout and starting time are drawn at random."""

    def __init__(self, width: int, height: int, random: np.random.Generator) -> None:
        self._font, self._started_s = int(random.choice(_FONTS)), int(random.integers(86400))
        self._letter_px = max(5, round(height * random.uniform(0.03, 0.08)))
        self._grey_level = int(random.choice([255, 255, 255, 200, 0]))
        clock_y, logo_y = random.permutation([0.1, 0.93])
        self._clock_at = (round(width * random.uniform(0.01, 0.45)), round(height * clock_y))
        self._marks = np.zeros((height, width), np.uint8)
        at = np.array([width * random.choice([0.07, 0.7, 0.9]), height * logo_y])
        self._draw_logo(at, height * random.uniform(0.03, 0.1), random)
        if random.random() < 0.3:
            x = round(width * random.choice([0.02, 0.94]))
            bar = self._marks[height // 5 : -height // 5, x : x + max(2, width // 30)]
            bar[:] = np.linspace(255, 0, len(bar))[:, None]

    def apply(self, image: np.ndarray, time: float = 0.0) -> np.ndarray:
        """Returns an 8-bit grey or RGB image with the overlay on it, as it is at `time` seconds."""
        marks = self._marks.copy()
        minutes, second = divmod(self._started_s + int(time), 60)
        self._write(
            marks, f"03-14 {minutes // 60 % 24:02}:{minutes % 60:02}:{second:02}", self._clock_at
        )
        opacity = (marks if image.ndim == 2 else marks[..., None]) / np.float32(255)
        return (image * (1 - opacity) + self._grey_level * opacity).astype(np.uint8)

    def _draw_logo(self, at: np.ndarray, radius: float, random: np.random.Generator) -> None:
        """Draws a name, and an emblem with holes that a detector may take for eyes."""
        angles = np.linspace(0, 2 * np.pi, random.choice([3, 4, 6, 20, 20]), endpoint=False)
        outline = at + radius * np.c_[np.sin(angles) * random.uniform(0.7, 1.2), -np.cos(angles)]
        cv2.fillPoly(self._marks, [outline.round().astype(np.int32)], 255, cv2.LINE_AA)
        for _ in range(random.integers(4)):
            x, y = (at + radius * random.uniform(-0.45, 0.45, 2)).round().astype(int).tolist()
            cv2.circle(self._marks, (x, y), round(radius * random.uniform(0.1, 0.45)), 0, -1)
        name = "".join(random.choice(list(string.ascii_letters), random.integers(7)))
        self._write(self._marks, name, (round(at[0] + 1.2 * radius), round(at[1] + radius / 2)))

    def _write(self, marks: np.ndarray, text: str, at: tuple[int, int]) -> None:
        thickness = max(1, self._letter_px // 7)
        scale = cv2.getFontScaleFromHeight(self._font, self._letter_px, thickness)
        cv2.putText(marks, text, at, self._font, scale, 255, thickness, cv2.LINE_AA)
