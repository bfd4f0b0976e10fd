"""The papers' methods by name."""

from collections.abc import Callable
from functools import partial

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.runtime.network import Network
from respiration_ros.papers.bpf import Bpf
from respiration_ros.papers.chest_flow import ChestFlow
from respiration_ros.papers.cnn_lstm import CnnLstmMethod
from respiration_ros.papers.mean_intensity import MeanIntensity
from respiration_ros.papers.median_flow import median_flow
from respiration_ros.papers.method import Method
from respiration_ros.papers.motion_cnn import motion_cnn
from respiration_ros.papers.rqi import Rqi

# Each entry loads what its method needs once, and returns a factory of one instance per subject.
METHODS: dict[str, Callable[[Settings], Callable[[], Method]]] = {
    "rqi": lambda _: Rqi,
    "bpf": lambda _: Bpf,
    "chest_flow": lambda _: ChestFlow,
    "mean_intensity": lambda _: MeanIntensity,
    "median_flow": lambda _: median_flow,
    "motion_cnn": lambda settings: partial(motion_cnn, Network("motion_cnn", settings.weights)),
    "cnn_lstm": lambda settings: partial(CnnLstmMethod, Network("cnn_lstm", settings.weights)),
}
