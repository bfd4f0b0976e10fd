import numpy as np

from respiration_ros.detection.suppression import group_by_iou, without_duplicates


def test_overlapping_boxes_are_grouped_under_the_best():
    corners = np.array([(left, 0, left + 1, 1) for left in (0, 0.2, 3, 0.9)])
    assert group_by_iou(np.array([0.6, 0.9, 0.7, 0.5]), corners, 0.3) == [[1, 0], [2], [3]]


def test_no_boxes_give_no_groups():
    assert group_by_iou(np.empty(0), np.empty((0, 4)), 0.3) == []


def test_a_suppressed_candidate_suppresses_no_other():
    assert without_duplicates([0, 1, 2, 3], lambda one, other: abs(one - other) <= 1) == [0, 2]
