import numpy as np
from visualization_msgs.msg import Marker

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject, Subjects
from respiration_ros.display.board import Board
from respiration_ros.imaging.lens import Lens
from respiration_ros.nodes.messages.conversions import build
from respiration_ros.nodes.messages.markers import Markers
from respiration_ros.tracking.locations import Locator


def test_markers_are_where_locations_say_and_are_removed_when_the_person_leaves():
    markers, board, header = Markers(), Board(), build.header(0, "camera")
    locator = Locator(Lens.from_field_of_view((160, 120), 57), (120, 160))
    board.set_subjects(Subjects(0, (Subject(7, body=Box(0, 0, 50, 50)),)))
    sphere = markers.build(board, 0, locator, {7: np.array([0.1, 0.2, 4])}, header).markers[0]
    assert (sphere.type, sphere.pose.position.z) == (Marker.SPHERE, 4)
    board.set_subjects(Subjects(1, ()))
    left = markers.build(board, 1, locator, {}, header).markers
    assert {(one.ns, one.id, one.action) for one in left} == {
        ("breath", 7, Marker.DELETE),
        ("label", 7, Marker.DELETE),
    }
