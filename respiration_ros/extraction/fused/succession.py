"""Whether a newly found rhythm replaces the known signature, and at what scale."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.extraction.fused.channels import Channels
from respiration_ros.extraction.fused.origin import Origin
from respiration_ros.extraction.fused.search import Rhythm
from respiration_ros.extraction.fused.signature import Signature

CLEAR_MARGIN = 0.1
_USURPING_MARGIN = 0.3  # for another rhythm, while the known one is doing well
_SAME_RHYTHM = 0.7
# A heartbeat shows in a still chest. Nothing this much smaller than the breathing replaces it.
_MIN_SIZE_RATIO = 0.2
_PX_PER_HEAT = 20  # makes a first waveform from heat about as large as one from motion


@dataclass(frozen=True, eq=False)
class Incumbent:
    signature: Signature
    waveform: np.ndarray  # its band, over the same steps as the rhythm
    faded: bool
    doubted: bool
    by_heat: bool


def first_size(origin: Origin, sign: float) -> float:
    return float(np.copysign(origin.motion_px or _PX_PER_HEAT * origin.heat, sign))


def next_size(
    rhythm: Rhythm, origin: Origin, sign: float, old: Incumbent, *, steadied: bool
) -> float:
    """The size that keeps the waveform's scale and sense; 0 to leave the rhythm alone."""
    known, length = old.signature, float(np.linalg.norm(old.waveform)) + 1e-18
    likeness = float(old.waveform @ rhythm.waveform) / length
    follows = abs(likeness) > _SAME_RHYTHM
    same_rate = abs(np.log(rhythm.hertz / known.hertz)) < 0.35
    # The last breaths before a hold are still in the window, and are nothing new.
    if old.faded and same_rate and (follows or length * rhythm.to_rms > 0.3 * known.size):
        return 0.0
    # Heat lags the chest by a quarter of a breath, yet it is the same breathing.
    if same_rate and old.by_heat and origin.motion_px and not follows:
        return float(np.copysign(known.size, sign))
    # The nostrils go on changing for a while after the chest has stopped.
    if (
        not (origin.motion_px or old.by_heat)
        and (not old.doubted or old.faded)
        and rhythm.margin < _USURPING_MARGIN
    ):
        return 0.0
    # In a hold, two or three wobbles of a still body are no breathing.
    slight = origin.motion_px < 0.5 * known.units[0] * known.size
    if old.faded and rhythm.cycles < 3.5 and slight:
        return 0.0

    if follows:
        needed = CLEAR_MARGIN if old.faded else 0.0
        size = length * abs(likeness) ** 0.5 * rhythm.to_rms
        sign = sign if abs(sign) > 0.5 else likeness
    else:
        needed = CLEAR_MARGIN if old.doubted or old.faded else _USURPING_MARGIN
        pairs = zip((origin.motion_px, origin.heat), known.units, strict=True)
        size = next((now / unit for now, unit in pairs if now and unit), known.size)
    if origin.motion_px and known.anchor and not steadied:
        # Small errors would add up from one signature to the next, but for this anchor.
        anchored = origin.motion_px / known.anchor
        size = float(np.clip(size**0.9 * anchored**0.1, anchored / 1.4, anchored * 1.4))
    accepted = rhythm.margin >= needed and size > _MIN_SIZE_RATIO * known.size
    return float(np.copysign(size, sign)) if accepted else 0.0


def inhalation_sign(
    rhythm: Rhythm, origin: Origin, channels: Channels, heat_polarity: int
) -> float:
    """Inhaling lifts the chest toward the head, and cools the nostrils. Near 0 if unclear."""
    weighted = np.sign(rhythm.loading) * np.minimum(rhythm.evidence, 25) ** 2
    if origin.motion_px:
        chest = weighted[channels.motion].reshape(-1, 2)[channels.on_chest]
        return float((chest @ channels.up).sum() / (np.abs(chest).sum() + 1e-9))
    heat = weighted[channels.heat]
    return float(-0.4 * heat_polarity * heat.sum() / (np.abs(heat).sum() + 1e-9))
