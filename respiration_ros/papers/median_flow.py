"""The baseline `median_flow`: the median upward optical flow on the chest."""

import numpy as np

from respiration_ros.papers.chest_pairs import ChestPairs
from respiration_ros.papers.flow import upward_flow


def median_flow() -> ChestPairs:
    return ChestPairs(96, lambda before, after: float(np.median(upward_flow(before, after))))
