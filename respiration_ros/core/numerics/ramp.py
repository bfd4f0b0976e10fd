"""Soft thresholds."""


def ramp(value: float, nothing: float, full: float) -> float:
    """Maps `value` linearly from 0 at `nothing` to 1 at `full`, and clips it to that range.

    Either end may be the larger.
    """
    return min(1.0, max(0.0, float((value - nothing) / (full - nothing))))
