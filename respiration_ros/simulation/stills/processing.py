"""The many things that cameras and their software do to a picture before it is saved."""

import cv2
import numpy as np

from respiration_ros.imaging.palettes import PALETTES, palette_colours


def randomly_processed(values: np.ndarray, kind: str, random: np.random.Generator) -> np.ndarray:
    """Turns height x width of temperature or light into 8-bit grey, as some camera might.

    It may blur, sharpen, add noise, stretch, equalise, apply a palette and compress, in that order.
    """
    if random.random() < 0.6:
        values = cv2.GaussianBlur(values, (0, 0), random.uniform(0.4, 1.4))
    if random.random() < 0.3:
        values = values + random.uniform(0.3, 1.5) * (
            values - cv2.GaussianBlur(values, (0, 0), random.uniform(1.5, 5))
        )
    noise = (0.25 if kind == "thermal" else 0.03) * random.random() ** 2
    values = values + noise * random.standard_normal(values.shape, dtype=np.float32)
    values += noise * random.random() * random.standard_normal(values.shape[1], dtype=np.float32)

    ordered = np.sort(values[::3, ::3], axis=None)
    low_quantile = random.choice([0, 0.01, random.uniform(0, 0.55 if kind == "thermal" else 0.05)])
    high_quantile = random.choice([1, 0.995, random.uniform(0.88, 1)])
    low = ordered[int(len(ordered) * low_quantile)]
    high = ordered[int((len(ordered) - 1) * high_quantile)]
    stretched = ((values - low) / max(high - low, 1e-3)).clip(0, 1)
    grey = (255 * stretched ** np.exp(random.normal(0, 0.35))).astype(np.uint8)
    if random.random() < 0.4:
        share = random.random()
        grey = cv2.addWeighted(cv2.equalizeHist(grey), share, grey, 1 - share, 0)
    if kind == "thermal" and random.random() < 0.08:
        # A palette that is not recognised is read by its brightness.
        grey = cv2.cvtColor(
            palette_colours(str(random.choice(PALETTES))).take(grey, axis=0), cv2.COLOR_RGB2GRAY
        )
    elif kind == "thermal" and random.random() < 0.06:
        grey = 255 - grey
    if random.random() < 0.3:
        _, data = cv2.imencode(
            ".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(35, 95))]
        )
        grey = cv2.imdecode(data, cv2.IMREAD_GRAYSCALE)
    return grey
