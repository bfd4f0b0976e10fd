"""What a robot's stack gives the graph: depth, a calibration and detections."""

import pytest
from respiration_ros.msg import LocationArray, SubjectArray
from sensor_msgs.msg import CameraInfo, Image
from support.clips import CHEST, clip, scene, the_clean_rate
from support.depth import depth_image, true_chest

from respiration_ros.nodes.messages.conversions import build
from respiration_ros.nodes.messages.image_output import serialized_image
from respiration_ros.simulation.renderer import Renderer


def test_locations_come_from_the_calibration_and_the_depth_while_it_lasts(graph):
    graph.start("pipeline", flags=["--no-driver"], depth_topic="depth")
    locations, camera = graph.collect(LocationArray, "locations"), graph.camera()
    infos = graph.node.create_publisher(CameraInfo, "camera_info", 1)
    depths = graph.node.create_publisher(Image, "depth", 10)
    info = CameraInfo(width=320, height=240, k=[147.0, 0, 160, 0, 147, 120, 0, 0, 1])
    depth, truth = depth_image(Renderer(scene()), scene()), true_chest(Renderer(scene()), scene())

    def with_depth(frame):
        infos.publish(info)
        depths.publish(serialized_image(depth, 1000 + frame.stamp, "camera"))

    graph.play(camera, clip()[:160], speed=1.5, each=with_depth)
    (found,), header = locations[-1].locations, locations[-1].header
    assert (found.from_depth, header.frame_id) == (True, "camera")
    # This lens has half the focal length that field_of_view_deg would give.
    position = [found.position.x, found.position.y, found.position.z]
    assert position == pytest.approx(truth * (2, 2, 1), abs=0.15)
    graph.play(camera, clip()[160:], speed=1.5)
    assert not locations[-1].locations[0].from_depth
    graph.wait(lambda: "Distances are guessed" in graph.status("detector")["message"], 3)


def test_a_depth_topic_given_as_the_picture_is_refused(graph):
    graph.start("pipeline", flags=["--no-driver"], roi=CHEST)
    depth = depth_image(Renderer(scene()), scene())
    graph.play(
        graph.camera(), clip()[:40], make=lambda one: serialized_image(depth, 9 + one.stamp, "")
    )
    assert "depth_topic" in graph.log("pipeline")
    graph.wait(graph.states)
    assert {state for state, _ in graph.states()} == {"no_image"}


def test_the_robots_own_detector_takes_the_place_of_ours(graph):
    vision = pytest.importorskip("vision_msgs.msg", reason="vision_msgs is not installed")
    graph.start("pipeline", flags=["--no-driver"], detections_topic="people")
    subjects, camera = graph.collect(SubjectArray, "subjects"), graph.camera()
    detections = graph.node.create_publisher(vision.Detection2DArray, "people", 10)
    person = vision.Detection2D(results=[vision.ObjectHypothesisWithPose()])
    person.results[0].hypothesis = vision.ObjectHypothesis(class_id="person", score=0.8)
    person.bbox.center.position = vision.Point2D(x=80.0, y=67.0)
    person.bbox.size_x, person.bbox.size_y = 76.0, 106.0

    def detect(frame):
        header = build.header(1000 + frame.stamp, "camera")
        detections.publish(vision.Detection2DArray(header=header, detections=[person]))

    graph.play(camera, clip(), speed=2, each=detect)
    assert graph.rates()[-1] == the_clean_rate()
    assert [(one.body.width > 0, one.face.width) for one in subjects[-1].subjects] == [(True, 0)]
