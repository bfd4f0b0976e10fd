"""Reads serialised messages from one storage file of a bag.

Neither the bag's metadata nor its message definitions are read. The metadata is often missing or
wrong, and the definitions may be of unrelated types that cannot be parsed.
"""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Protocol

import zstandard
from mcap.reader import SeekingReader
from mcap.records import Channel, Message, Schema
from mcap.stream_reader import StreamReader
from rosbags.rosbag1 import Reader as Ros1Reader

_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


@dataclass(frozen=True)
class Topic:
    """The type of a topic's messages, and whether they are serialised as in ROS 1."""

    kind: str  # An example is sensor_msgs/msg/Image.
    is_ros1: bool = False


class BagFile(Protocol):
    """One storage file. If it is damaged, the methods raise whatever its library raises."""

    def topics(self) -> dict[str, Topic]:
        """Returns the topics by name, without those that are known to have no messages."""
        ...

    def messages(self, *topics: str) -> Iterator[tuple[str, int, bytes]]:
        """Yields (topic, time of recording in ns, serialised message) in the order of writing."""
        ...


@contextmanager
def open_bag_file(path: Path) -> Iterator[BagFile]:
    """Opens an MCAP, SQLite or ROS 1 file, through a temporary copy if zstd has compressed it."""
    if path.suffix.lower() not in (".zstd", ".zst"):
        yield _FORMATS[path.suffix.lower()](path)
        return
    with TemporaryDirectory() as folder:
        plain = Path(folder, path.stem)
        # What comes before any damage is worth reading, and reading it will show the damage.
        with path.open("rb") as packed, plain.open("wb") as file, suppress(zstandard.ZstdError):
            zstandard.ZstdDecompressor().copy_stream(packed, file)
        with open_bag_file(plain) as opened:
            yield opened


def decompressed(data: bytes) -> bytes:
    """Decompresses a message if the bag compressed it by itself, and otherwise returns it."""
    if data[:4] != _ZSTD_MAGIC:
        return data
    return bytes(zstandard.ZstdDecompressor().decompressobj().decompress(data))


@dataclass(frozen=True)
class _Mcap:
    path: Path

    def topics(self) -> dict[str, Topic]:
        # A file that is cut short has no summary, so its topics are collected from its records.
        with self.path.open("rb") as file, suppress(Exception):
            summary = SeekingReader(file).get_summary()
            if summary and summary.statistics and summary.channels:
                counts = summary.statistics.channel_message_counts
                return {
                    channel.topic: _topic(channel, summary.schemas.get(channel.schema_id))
                    for channel in summary.channels.values()
                    if counts.get(channel.id) or not counts
                }
        topics = {}
        try:
            for channel, schema, _ in self._records():
                topics[channel.topic] = _topic(channel, schema)
        except Exception:
            if not topics:
                raise
        return topics

    def messages(self, *topics: str) -> Iterator[tuple[str, int, bytes]]:
        for channel, _, message in self._records():
            if channel.topic in topics:
                yield channel.topic, message.log_time, message.data

    def _records(self) -> Iterator[tuple[Channel, Schema | None, Message]]:
        schemas, channels = {}, {}
        with self.path.open("rb") as file:
            for record in StreamReader(file).records:
                if isinstance(record, Schema):
                    schemas[record.id] = record
                elif isinstance(record, Channel):
                    channels[record.id] = record
                elif isinstance(record, Message) and (channel := channels.get(record.channel_id)):
                    yield channel, schemas.get(channel.schema_id), record


def _topic(channel: Channel, schema: Schema | None) -> Topic:
    if schema is None or channel.message_encoding not in ("cdr", "ros1"):
        return Topic(channel.message_encoding)
    # ROS 1 names a type package/Name, and ROS 2 package/msg/Name.
    package, *_, name = ("/" + schema.name).split("/")[-3 if "/msg/" in schema.name else -2 :]
    return Topic(f"{package}/msg/{name}", channel.message_encoding == "ros1")


@dataclass(frozen=True)
class _Sqlite:
    path: Path

    def topics(self) -> dict[str, Topic]:
        with closing(self._connect()) as database:
            query = "SELECT name, type FROM topics"
            rows = database.execute(query).fetchall()
            with suppress(sqlite3.DatabaseError):
                used = " WHERE EXISTS (SELECT 1 FROM messages WHERE topic_id = topics.id)"
                rows = database.execute(query + used + " OR type NOT LIKE '%Image'").fetchall()
        return {name: Topic(kind) for name, kind in rows}

    def messages(self, *topics: str) -> Iterator[tuple[str, int, bytes]]:
        with closing(self._connect()) as database:
            yield from database.execute(
                "SELECT name, timestamp, data FROM messages CROSS JOIN topics "
                f"WHERE topics.id = topic_id AND name IN ({','.join('?' * len(topics))}) "
                "ORDER BY messages.id",
                topics,
            )

    def _connect(self) -> sqlite3.Connection:
        # A recorder that was killed leaves its last messages in a log, which `immutable` ignores.
        has_log = self.path.with_name(self.path.name + "-wal").exists()
        uri = self.path.absolute().as_uri() + ("?mode=ro" if has_log else "?immutable=1")
        database = sqlite3.connect(uri, uri=True, check_same_thread=False)
        database.execute("PRAGMA writable_schema = ON")  # This lets a truncated file be opened.
        return database


@dataclass(frozen=True)
class _Ros1:
    path: Path

    def topics(self) -> dict[str, Topic]:
        with Ros1Reader(self.path) as reader:
            return {
                connection.topic: Topic(connection.msgtype, is_ros1=True)
                for connection in reader.connections
            }

    def messages(self, *topics: str) -> Iterator[tuple[str, int, bytes]]:
        with Ros1Reader(self.path) as reader:
            connections = [
                connection for connection in reader.connections if connection.topic in topics
            ]
            for connection, recorded_ns, data in (
                reader.messages(connections) if connections else ()
            ):
                yield connection.topic, recorded_ns, data


_FORMATS: dict[str, Callable[[Path], BagFile]] = {
    ".mcap": _Mcap,
    ".db3": _Sqlite,
    ".bag": _Ros1,
    ".active": _Ros1,
}
