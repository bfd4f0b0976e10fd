"""What is known about one person's breathing, in whatever form it came."""

from dataclasses import dataclass, field

import numpy as np

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.vitals import Pattern
from respiration_ros.estimation.breaths import find_breaths

WINDOW_S = 30.0  # over which the reference rate is averaged
_MAX_BREATH_S = 14.0  # anything longer is a hold
_BELT_RATE_HZ = 10.0
# Times beyond this multiple of a recording's length cannot be seconds since its first frame.
_WRONG_UNIT_FACTOR = 20


@dataclass(frozen=True, eq=False)
class Reference:
    """The true breathing of one person. Times are seconds since the first frame."""

    intervals: tuple[tuple[float, float, float], ...] = ()  # start, end and rate
    breath_times: np.ndarray = field(default_factory=lambda: np.empty(0))
    waveform: tuple[np.ndarray, np.ndarray] | None = None  # times and values
    holds: tuple[tuple[float, float], ...] | None = None  # None where they are not known
    patterns: tuple[Pattern, ...] = ()  # one for each breath
    roi: str = ""  # where to measure, if the detector is not to be used
    not_breathing: bool = False  # true for a dummy or an empty seat

    @staticmethod
    def from_breaths(
        times: np.ndarray, waveform: tuple[np.ndarray, np.ndarray] | None = None
    ) -> "Reference":
        """Makes a reference from the times of breaths, and takes the long gaps as holds.

        A hold starts one median breath length after the time of the last breath.
        """
        lengths = np.diff(times)
        usual = float(np.median(lengths)) if len(lengths) else 0.0
        gaps = np.flatnonzero(lengths > max(_MAX_BREATH_S, usual + 10))
        holds = tuple((float(times[gap] + usual), float(times[gap + 1])) for gap in gaps)
        return Reference(breath_times=times, waveform=waveform, holds=holds)

    @staticmethod
    def from_belt(times: np.ndarray, values: np.ndarray) -> "Reference":
        """Makes a reference from a belt's `values` at rising `times`, both of shape (samples,).

        Each breath is timed at the middle of its inhalation.
        """
        grid = np.arange(times[0], times[-1], 1 / _BELT_RATE_HZ)
        # Differentiating the integral averages a fast belt's noise, where sampling would alias it.
        area = np.r_[0, np.cumsum(np.diff(times) * (values[1:] + values[:-1]) / 2)]
        wave = np.gradient(np.interp(grid, times, area), grid)
        peaks = find_breaths(wave, _BELT_RATE_HZ, 0.1 * np.ptp(np.percentile(wave, [5, 95])))
        middles = [grid[-1] + peak.middle for peak in peaks if peak.is_breath]
        return Reference.from_breaths(np.array(middles), (grid, wave))

    def check_covers(self, duration_s: float, name: str, *, roughly: bool = False) -> None:
        """Raises an error if the times miss a recording of this length, and so would score nothing.

        With `roughly`, only times far beyond the end are refused. That suits a part of a reference,
        and a length that the file only claims.
        """
        times = [time for start, end, _ in self.intervals for time in (start, end)]
        if not (times := times or self.breath_times.tolist()):
            return
        first_end = min((end for _, end, _ in self.intervals), default=0)
        misses = not roughly and (min(times) >= duration_s or max(times) <= 0)
        if misses or max(min(times), first_end) > _WRONG_UNIT_FACTOR * duration_s:
            likely = (
                "seconds since 1970" if min(times) > 1e8 else "milliseconds, or of another file"
            )
            raise RespirationError(
                f"The reference runs from {min(times):.0f} to {max(times):.0f} s, but {name} lasts "
                f"{duration_s:.0f} s. Are its times {likely}? Give seconds since the first frame."
            )

    def hold_at(self, time_s: float, lasting_s: float = 0.0) -> tuple[float, float] | None:
        """Returns the start and end of the hold, or interval of rate 0, at this time, if any.

        One that ended up to `lasting_s` earlier counts too.
        """
        spans = [*(self.holds or ()), *((a, b) for a, b, rate in self.intervals if not rate)]
        return next((span for span in spans if span[0] <= time_s <= span[1] + lasting_s), None)

    def rate_at(self, time_s: float) -> float:
        """Returns the rate in breaths a minute over the window that ends at this time.

        It is NaN during a hold, and if the window has no whole breath.
        """
        if self.hold_at(time_s):
            return np.nan
        times = self.breath_times
        if not len(times) or time_s > times[-1] + _MAX_BREATH_S:
            return np.nan
        lengths = np.diff(times[(times > time_s - WINDOW_S) & (times <= time_s)])
        lengths = lengths[lengths < _MAX_BREATH_S]
        return 60 / float(lengths.mean()) if len(lengths) else np.nan
