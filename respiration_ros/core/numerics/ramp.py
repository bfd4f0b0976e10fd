"""Soft thresholds."""


def ramp(value: float, nothing: float, full: float) -> float:
    """0 at `nothing`, 1 at `full` and straight between; either may be the larger."""
    return min(1.0, max(0.0, float((value - nothing) / (full - nothing))))
