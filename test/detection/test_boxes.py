import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.detection.boxes import best_boxes


def test_close_boxes_vote_looser_ones_are_suppressed_and_weak_ones_are_dropped():
    scores_and_lefts = [(0.8, 0), (0.8, 8), (0.7, -14), (0.5, 100), (0.4, 200)]
    rows = np.array([(score, left, 0, left + 40, 40) for score, left in scores_and_lefts])
    assert best_boxes(rows, 0.5) == [(0.8, Box(4, 0, 40, 40)), (0.5, Box(100, 0, 40, 40))]
    assert best_boxes(rows, 0.9) == []
