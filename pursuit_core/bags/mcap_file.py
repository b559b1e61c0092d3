"""Reads an MCAP file, with or without its index, as far as it is whole.

The `mcap` library parses the index and the records. The walk over them is ours, because its
readers give up on a file that was cut short and load every message they pass.
"""

import io
import struct
import zlib
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import lz4.frame
import zstandard
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.reader import SeekingReader
from mcap.records import Channel, Schema
from mcap.writer import MCAP0_MAGIC

from pursuit_core.bags.storage import MAX_RECORD_BYTES, Message, Topic

_RECORD = struct.Struct("<BQ")  # opcode, length
_MESSAGE = struct.Struct("<H4xQ8x")  # channel, log time
_CHUNK = struct.Struct("<16xQII")  # plain size, CRC, length of the compression's name
_MESSAGE_OPCODE = int(Opcode.MESSAGE)
# A plain chunk larger than this may hold an image, so it is walked on disk instead of loaded.
_SMALL_CHUNK = 128 * 1024
_MALFORMED = (McapError, struct.error, ValueError, OverflowError, MemoryError, RuntimeError)

_Found = Iterator[tuple[int, int, bytes]]


class McapFile:
    def __init__(self, path: Path) -> None:
        self._file = open(path, "rb")  # noqa: SIM115
        self._size = path.stat().st_size
        self._schemas: dict[int, Schema] = {}
        self._channels: dict[int, Channel] = {}
        self._chunk_channels: dict[int, tuple[int, ...]] = {}
        self.damage: set[str] = set()
        counts = self._read_index()
        if counts is None:
            counts = Counter(channel for channel, _, _ in self._walk(lambda _: False, ()))
        self.topics = [self._topic(c, counts.get(c.id, 0)) for c in self._channels.values()]

    def messages(self, wanted: Collection[tuple[str, str]]) -> Iterator[Message]:
        topics = {key: self._topic(channel, 0) for key, channel in self._channels.items()}
        names = {key: topic.name for key, topic in topics.items() if topic[:2] in wanted}
        chunks = self._chunk_channels.items()
        needless = {offset for offset, held in chunks if names.keys().isdisjoint(held)}
        for channel, time, data in self._walk(names.__contains__, needless):
            if channel in names:
                yield names[channel], time, data

    def close(self) -> None:
        self._file.close()

    def _topic(self, channel: Channel, count: int) -> Topic:
        schema = self._schemas.get(channel.schema_id) or Schema(0, b"", "", "")
        definition = schema.data.decode(errors="replace") if schema.encoding == "ros2msg" else ""
        return Topic(channel.topic, schema.name, count, channel.message_encoding, definition)

    def _read_index(self) -> dict[int, int] | None:
        """The message counts by channel, if there is an index that has them."""
        self._file.seek(max(0, self._size - len(MCAP0_MAGIC)))
        if self._file.read() != MCAP0_MAGIC:
            return None
        self._file.seek(0)
        try:
            summary = SeekingReader(self._file, record_size_limit=self._size).get_summary()
        except (*_MALFORMED, OSError):
            return None
        if summary is None:
            return None
        self._schemas, self._channels = summary.schemas, summary.channels
        self._chunk_channels = {
            chunk.chunk_start_offset: tuple(chunk.message_index_offsets)
            for chunk in summary.chunk_indexes
            if chunk.message_index_offsets
        }
        counts = summary.statistics.channel_message_counts if summary.statistics else {}
        described = self._schemas and counts and counts.keys() <= self._channels.keys()
        return counts if described else None

    def _walk(self, load: Callable[[int], bool], needless: Collection[int]) -> _Found:
        """Every message's channel and time, and its bytes where `load(channel)`."""
        try:
            ended = yield from self._records(
                self._file, len(MCAP0_MAGIC), self._size, load, needless
            )
        except _MALFORMED:
            ended = False
        if not ended:
            self.damage.add("is cut short; it was read as far as it is whole")

    def _records(
        self,
        stream: BinaryIO,
        offset: int,
        end: int,
        load: Callable[[int], bool],
        needless: Collection[int] | None = None,
    ) -> Any:
        """Walks the file, or with `needless` None a chunk. Returns whether it met the end."""
        while offset + _RECORD.size <= end:
            stream.seek(offset)
            head = stream.read(_RECORD.size + _MESSAGE.size)
            opcode, length = _RECORD.unpack_from(head)
            start, body = offset, offset + _RECORD.size
            offset = body + length
            if opcode == Opcode.CHUNK and needless is not None:
                if start not in needless:
                    yield from self._chunk(body, offset, load)
            elif offset > end or opcode == 0:
                break
            elif opcode == _MESSAGE_OPCODE and length >= _MESSAGE.size:
                channel, time = _MESSAGE.unpack_from(head, _RECORD.size)
                yield channel, time, stream.read(length - _MESSAGE.size) if load(channel) else b""
            elif opcode in (Opcode.SCHEMA, Opcode.CHANNEL):
                stream.seek(body)
                self._define(opcode, ReadDataStream(io.BytesIO(stream.read(length))))
            elif opcode in (Opcode.DATA_END, Opcode.FOOTER):
                return True
        return False

    def _define(self, opcode: int, record: ReadDataStream) -> None:
        if opcode == Opcode.SCHEMA:
            schema = Schema.read(record)
            self._schemas.setdefault(schema.id, schema)
        else:
            channel = Channel.read(record)
            self._channels.setdefault(channel.id, channel)

    def _chunk(self, body: int, end: int, load: Callable[[int], bool]) -> _Found:
        file = self._file
        file.seek(body)
        size, crc, name_length = _CHUNK.unpack(file.read(_CHUNK.size))
        compression = file.read(min(name_length, 32)).decode(errors="replace")
        (stored,) = struct.unpack("<Q", file.read(8))
        start, whole = file.tell(), end <= self._size
        if not compression and (size > _SMALL_CHUNK or not whole):
            yield from self._records(file, start, min(start + stored, self._size), load)
        elif whole:
            data = _unpack(compression, file.read(min(stored, max(0, end - start))), size)
            if len(data) == size and crc in (0, zlib.crc32(data)):
                yield from self._records(io.BytesIO(data), 0, size, load)
            else:
                self.damage.add("has damaged chunks, whose messages were left out")


def _unpack(compression: str, data: bytes, size: int) -> bytes:
    """Never yields more than `size` bytes, and yields none where the data is damaged."""
    if size > MAX_RECORD_BYTES:
        return b""
    try:
        if compression == "zstd":
            return zstandard.ZstdDecompressor().stream_reader(data).read(size)
        if compression == "lz4":
            return lz4.frame.LZ4FrameDecompressor().decompress(data, max_length=size)
    except (zstandard.ZstdError, RuntimeError):
        return b""
    return b"" if compression else data
