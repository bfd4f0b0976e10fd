"""What the stages need to know about each method. papers/catalogue.py builds the methods."""

from dataclasses import dataclass

DEFAULT_METHOD = "fused"


@dataclass(frozen=True)
class SpectralPeak:
    """The rate is the strongest frequency within `band_hz` in the newest `window_s` seconds."""

    window_s: float
    band_hz: tuple[float, float]


@dataclass(frozen=True)
class AutocorrelationPeak:
    """The rate comes from the lag at which the autocorrelation peaks, within `band_hz`."""

    band_hz: tuple[float, float]


@dataclass(frozen=True)
class PeakToPeak:
    """The rate comes from the median time between peaks in the newest `window_s` seconds."""

    window_s: float


RateRule = SpectralPeak | AutocorrelationPeak | PeakToPeak


@dataclass(frozen=True)
class MethodTraits:
    """How a method's waveform is turned into a rate and a depth, and whether it is learned."""

    rule: RateRule | None = None  # the paper's rule; without one, the breaths are counted
    has_weights: bool = False
    depth_of_exhalations: bool = False  # whether exhalations give a depth, as inhalations do


TAKAHASHI_RULE = SpectralPeak(15, (0.1, 2.0))
LYRA_RULE = AutocorrelationPeak((0.15, 0.44))
MOZAFARI_RULE = SpectralPeak(10, (0.05, 0.7))
# Hwang et al. give no band. This one spans the rates that are ever reported.
_HWANG_RULE = SpectralPeak(17, (0.08, 1.4))

METHOD_TRAITS = {
    DEFAULT_METHOD: MethodTraits(has_weights=True),
    "rqi": MethodTraits(TAKAHASHI_RULE),
    "bpf": MethodTraits(PeakToPeak(30), depth_of_exhalations=True),
    "chest_flow": MethodTraits(LYRA_RULE),
    "mean_intensity": MethodTraits(_HWANG_RULE),
    "median_flow": MethodTraits(_HWANG_RULE),
    "motion_cnn": MethodTraits(_HWANG_RULE, has_weights=True),
    "cnn_lstm": MethodTraits(MOZAFARI_RULE, has_weights=True),
}


def traits_of(method: str) -> MethodTraits:
    """Returns a method's traits. An unknown method, such as a belt, has its breaths counted."""
    return METHOD_TRAITS.get(method, MethodTraits())
