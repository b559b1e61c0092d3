"""Reads a rosbag2 sqlite3 file of any version, and never touches it or its folder."""

import shutil
import sqlite3
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from pursuit_core.bags.storage import Message, Topic


class SqliteFile:
    """Raises sqlite3.Error if it is not a bag. `scratch` is an empty folder of its own."""

    def __init__(self, path: Path, scratch: Path) -> None:
        self.damage: set[str] = set()
        self._database = _connect(path, scratch)
        try:
            self._topics = self._read_topics()
        except sqlite3.Error:
            self.close()
            raise
        self.topics = list(self._topics.values())

    def messages(self, wanted: Collection[tuple[str, str]]) -> Iterator[Message]:
        names = {key: topic.name for key, topic in self._topics.items() if topic[:2] in wanted}
        keys = ",".join(f"{key:d}" for key in names)
        for key, time, data in self._rows(
            "SELECT topic_id, CAST(timestamp AS INTEGER), CAST(data AS BLOB) FROM messages"
            f" WHERE topic_id IN ({keys})"
        ):
            if key in names:
                yield names[key], time or 0, data or b""

    def close(self) -> None:
        self._database.close()

    def _read_topics(self) -> dict[int, Topic]:
        query = self._database.execute
        # This lets SQLite open a file that is shorter than its header says.
        query("PRAGMA writable_schema = ON")
        tables = {row[0] for row in query("SELECT name FROM sqlite_master WHERE type = 'table'")}
        if not {"topics", "messages"} <= tables:
            raise sqlite3.DatabaseError("it has no topics and messages tables")
        definitions = {}
        if "message_definitions" in tables:
            definitions = dict(
                self._rows(
                    "SELECT topic_type, encoded_message_definition FROM message_definitions"
                    " WHERE encoding = 'ros2msg'"
                )
            )
        counts = Counter(key for (key,) in self._rows("SELECT topic_id FROM messages"))
        rows = query("SELECT CAST(id AS INTEGER), name, type, serialization_format FROM topics")
        return {
            key: Topic(str(name), str(kind), counts[key], str(form), str(definitions.get(kind, "")))
            for key, name, kind, form in rows
            if key is not None
        }

    def _rows(self, query: str) -> Iterator[Any]:
        try:
            yield from self._database.execute(query)
        except sqlite3.DatabaseError:
            self.damage.add("is damaged or cut short; it was read as far as it is whole")


def _connect(path: Path, scratch: Path) -> sqlite3.Connection:
    logs = (path.with_name(path.name + ending) for ending in ("-wal", "-journal"))
    pending = [log for log in logs if log.is_file() and log.stat().st_size]
    if pending:
        # A killed recorder's last messages are in its log. Applying that writes, so use a copy.
        for source in (path, *pending):
            shutil.copyfile(source, scratch / source.name)
        database = sqlite3.connect(scratch / path.name)
    else:
        database = sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)
    database.text_factory = lambda text: text.decode(errors="replace")
    return database
