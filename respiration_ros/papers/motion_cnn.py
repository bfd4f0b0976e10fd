"""The method `motion_cnn`: a network that sees only the motion of breathing (Hwang et al. 2022)."""

import numpy as np

from respiration_ros.core.runtime.network import Network
from respiration_ros.imaging.network_input import standardised_pair
from respiration_ros.papers.chest_pairs import ChestPairs


def motion_cnn(network: Network) -> ChestPairs:
    def inhalation(before: np.ndarray, after: np.ndarray) -> float:
        return float(network.run(standardised_pair(np.stack([before, after]))[None]).mean())

    return ChestPairs(network.input_shape[-1], inhalation)
