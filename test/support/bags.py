"""Image messages and bags, made with rosbags."""

from fractions import Fraction

import av
import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from respiration_ros.sources.encodings import encoding_of
from support.clips import REPEATABLE

ROS2 = get_typestore(Stores.ROS2_JAZZY)
ROS1 = get_typestore(Stores.ROS1_NOETIC)
IMAGE = "sensor_msgs/msg/Image"
for name, definition in {
    "foxglove_msgs/msg/CompressedVideo": (
        "builtin_interfaces/Time timestamp\nstring frame_id\nuint8[] data\nstring format"
    ),
    "ffmpeg_image_transport_msgs/msg/FFMPEGPacket": (
        "std_msgs/Header header\nint32 width\nint32 height\nstring encoding\nuint64 pts\n"
        "uint8 flags\nbool is_bigendian\nuint8[] data"
    ),
}.items():
    ROS2.register(get_types_from_msg(definition, name))


def image_message(
    data, encoding, width, height, step=None, big_endian=False, stamp=0.0, store=ROS2
):
    data = np.frombuffer(bytes(data), np.uint8)
    time = store.types["builtin_interfaces/msg/Time"](int(stamp), round(stamp % 1 * 1e9))
    sequence_number = [0] if store is ROS1 else []
    header = store.types["std_msgs/msg/Header"](*sequence_number, time, "camera")
    step = len(data) // height if step is None else step
    return store.types[IMAGE](header, height, width, encoding, int(big_endian), step, data)


def write_bag(
    path, frames, storage="mcap", topics=("/camera/image",), stamp=None, compression=None
):
    """Records each frame at its own stamp. The function `stamp` maps that to the header's stamp."""
    if storage == "ros1":
        store, writer, serialize = ROS1, rosbag1.Writer(path), ROS1.serialize_ros1
    else:
        plugin = rosbag2.StoragePlugin[storage.upper()]
        store, writer, serialize = (
            ROS2,
            rosbag2.Writer(path, version=8, storage_plugin=plugin),
            ROS2.serialize_cdr,
        )
    if compression:
        writer.set_compression(compression, rosbag2.CompressionFormat.ZSTD)
    with writer:
        connections = [writer.add_connection(topic, IMAGE, typestore=store) for topic in topics]
        for frame in frames:
            encoding, pixels = encoding_of(frame.image)
            time = 1_700_000_000 + frame.stamp
            message = image_message(
                pixels.tobytes(),
                encoding,
                *pixels.shape[1::-1],
                stamp=stamp(frame.stamp) if stamp else time,
                store=store,
            )
            for connection in connections:
                writer.write(connection, round(time * 1e9), serialize(message, IMAGE))
    return path


def encoded_packets(frames, encoder, **options):
    """Yields (frame number, packet). Every 20th frame is a key frame, with B-frames between."""
    codec = av.CodecContext.create(encoder, "w")
    codec.height, codec.width = frames[0].image.shape[:2]
    codec.pix_fmt, codec.time_base = "yuv420p", Fraction(1, 10)
    x265 = "log-level=none:open-gop=0:repeat-headers=1"
    codec.options = {"crf": "12", "g": "20", "x265-params": x265, **REPEATABLE, **options}
    for index, frame in enumerate([*frames, None]):
        if picture := frame and av.VideoFrame.from_ndarray(frame.image, "rgb24"):
            picture.pts = index
        yield from ((packet.pts, bytes(packet)) for packet in codec.encode(picture))


def video_messages(frames, kind, encoder):
    """Yields messages in the order of decoding, each with the stamp of its own picture."""
    name = {"libx264": "h264", "libx265": "h265"}[encoder]
    for index, packet in encoded_packets(frames, encoder):
        header = image_message(b"", "", 1, 1, stamp=1000 + frames[index].stamp).header
        data = np.frombuffer(packet, np.uint8)
        fields = {
            "CompressedVideo": (header.stamp, "camera", data, name),
            "FFMPEGPacket": (header, 160, 120, encoder, index, 0, False, data),
            "CompressedImage": (header, name, data),
        }
        yield ROS2.types[kind](*fields[kind.split("/")[-1]])


def write_messages(path, messages):
    kind = messages[0].__msgtype__
    with rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin.MCAP) as writer:
        connection = writer.add_connection("/camera/video", kind, typestore=ROS2)
        for index, message in enumerate(messages):
            writer.write(connection, 10**12 + index * 10**8, ROS2.serialize_cdr(message, kind))
    return path


def read_topic(path, topic):
    with AnyReader([path]) as reader:
        connections = [one for one in reader.connections if one.topic == topic]
        return [
            reader.deserialize(data, one.msgtype) for one, _, data in reader.messages(connections)
        ]
