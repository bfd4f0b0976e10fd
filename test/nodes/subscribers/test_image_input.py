from pathlib import Path

import cv2
import numpy as np
from rclpy.qos import ReliabilityPolicy
from respiration_ros.msg import Status
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CompressedImage
from support.bags import encoded_packets
from support.clips import CHEST, clip, the_clean_rate
from support.graph import image_message

from respiration_ros.nodes.messages.conversions import build
from respiration_ros.nodes.messages.image_output import serialized_image


def start(graph, **parameters):
    graph.start("pipeline", flags=["--no-driver"], roi=CHEST, **parameters)


def test_a_best_effort_camera_with_malformed_messages_among_its_frames(graph):
    start(graph)
    camera = graph.camera(reliability=ReliabilityPolicy.BEST_EFFORT)

    def spoil(frame):
        if frame.stamp % 2 == 0:
            message = image_message(frame.image, 1000 + frame.stamp, "camera")
            message.step -= 1 + int(frame.stamp)
            camera.publish(message)

    graph.play(camera, clip(), each=spoil)
    assert graph.rates()[-1] == the_clean_rate()
    # The detector and the extractor each warn once.
    assert graph.log("pipeline").count("Dropping images") == 2
    graph.wait(lambda: int(graph.status("signal_extractor")["bad"]) >= 9)
    assert Path(graph.status("detector")["if_frames_are_lost"].split("=")[1]).is_file()


def test_bytes_that_are_no_message_are_dropped(graph):
    start(graph)
    camera = graph.camera()
    whole = serialized_image(clip()[0].image, 1000, "camera")
    for damaged in (whole[:100], whole[:12] + b"\xff" * 64):
        camera.publish(damaged)
    camera.publish(whole)
    graph.wait(lambda: graph.status("signal_extractor").get("received") == "1", 15)
    assert graph.status("signal_extractor")["bad"] == "2"


def test_compressed_16_bit_png(graph):
    start(graph, image_transport="compressed")

    def compress(frame):
        data = cv2.imencode(".png", frame.image)[1].tobytes()
        return CompressedImage(
            header=build.header(1000 + frame.stamp, "camera"),
            format="16UC1; png compressed",
            data=data,
        )

    graph.play(graph.camera(CompressedImage, "image_raw/compressed"), clip(), make=compress)
    assert graph.rates()[-1] == the_clean_rate()


def test_h264_on_the_plain_topic(graph):
    start(graph)
    frames = clip(kind="colour")[:170]
    packets = (packet for _, packet in encoded_packets(frames, "libx264"))

    def next_packet(frame):
        header = build.header(1000 + frame.stamp, "camera")
        return CompressedImage(header=header, format="h264", data=next(packets))

    graph.play(graph.camera(CompressedImage), frames, make=next_packet)
    assert graph.rates()[-1] == the_clean_rate()


def test_stamps_of_zero_take_the_time_of_arrival(graph):
    start(graph)
    graph.play(
        graph.camera(), clip()[:160], speed=1, make=lambda frame: image_message(frame.image, 0, "")
    )
    assert graph.rates()[-1] == the_clean_rate()
    assert "do not advance" in graph.log("pipeline")


def test_simulated_time_at_double_speed_with_a_pause(graph):
    start(graph, use_sim_time="true")
    camera, clock = graph.camera(), graph.node.create_publisher(Clock, "/clock", 10)

    def tick(frame):
        clock.publish(Clock(clock=build.header(1000 + frame.stamp, "").stamp))

    def pause(seconds):
        for _ in range(round(10 * seconds)):
            tick(clip()[139])
            graph.spin(0.1)

    statuses = graph.collect(Status, "status")
    graph.play(camera, clip()[:140], speed=2, each=tick)
    pause(1.5)
    vitals_before, statuses_before = len(graph.vitals), len(statuses)
    pause(3.5)
    assert (len(graph.vitals), len(statuses)) == (vitals_before, statuses_before)
    assert statuses[-1].zones[0].occupancy == "alive"
    graph.play(camera, clip()[140:], speed=2, each=tick)
    assert {one.state for one in graph.vitals[vitals_before:]} == {"breathing"}
    assert np.median(graph.rates()[-5:]) == the_clean_rate()
    graph.node.destroy_publisher(clock)
    graph.wait(lambda: graph.states()[-2:] == [("no_image", "")] * 2, 10)
