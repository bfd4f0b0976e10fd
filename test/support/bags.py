"""Image messages and bags, made with rosbags."""

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from respiration_ros.sources.encodings import encoding_of

ROS2 = get_typestore(Stores.ROS2_JAZZY)
ROS1 = get_typestore(Stores.ROS1_NOETIC)
IMAGE = "sensor_msgs/msg/Image"


def image_message(
    data, encoding, width, height, step=None, big_endian=False, stamp=0.0, store=ROS2
):
    data = np.frombuffer(bytes(data), np.uint8)
    time = store.types["builtin_interfaces/msg/Time"](int(stamp), round(stamp % 1 * 1e9))
    header = store.types["std_msgs/msg/Header"](*([0] if store is ROS1 else []), time, "camera")
    step = len(data) // height if step is None else step
    return store.types[IMAGE](header, height, width, encoding, int(big_endian), step, data)


def write_bag(path, frames, storage="mcap", topics=("/camera/image",), stamped=True):
    if storage == "ros1":
        store, writer, serialize = ROS1, rosbag1.Writer(path), ROS1.serialize_ros1
    else:
        plugin = rosbag2.StoragePlugin[storage.upper()]
        store, writer, serialize = (
            ROS2,
            rosbag2.Writer(path, version=8, storage_plugin=plugin),
            ROS2.serialize_cdr,
        )
    with writer:
        connections = [writer.add_connection(topic, IMAGE, typestore=store) for topic in topics]
        for frame in frames:
            encoding, pixels = encoding_of(frame.image)
            time = 1_700_000_000 + frame.stamp
            message = image_message(
                pixels.tobytes(), encoding, *pixels.shape[1::-1], stamp=time * stamped, store=store
            )
            for connection in connections:
                writer.write(connection, round(time * 1e9), serialize(message, IMAGE))
    return path


def read_topic(path, topic):
    with AnyReader([path]) as reader:
        connections = [one for one in reader.connections if one.topic == topic]
        return [
            reader.deserialize(data, one.msgtype) for one, _, data in reader.messages(connections)
        ]
