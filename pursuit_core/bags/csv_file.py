"""The CSV that `--trajectory` writes, read as a bag of each robot's poses and commands."""

import csv
import io
import math
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from pursuit_core import topics
from pursuit_core.bags.layout import COMMAND_TYPE, POSE_TYPE
from pursuit_core.bags.storage import FIRST_STAMP, Message, Topic
from pursuit_core.formats import cdr
from pursuit_core.formats.files import csv_text, read_text

_POSE, _COMMAND = ("time", "x", "y", "yaw"), ("cmd_vx", "cmd_vy", "cmd_omega")
_MAX_BYTES = 256 * 2**20
_LARGEST = 1e9
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")


class CsvFile:
    """`robots` has each pose topic by its robot's name, and `evaders` says which of them flee.

    The file of a `wider` game also says at what time robots `left_at`, by their pose topics.
    """

    def __init__(self, path: Path) -> None:
        self.damage: set[str] = set()
        self.robots: dict[str, str] = {}
        self.evaders: list[str] = []
        self.left_at: dict[str, float] = {}
        self._messages: dict[tuple[str, str], list[Message]] = {}
        text = read_text(path, max_bytes=_MAX_BYTES)
        # A spreadsheet that writes decimals with a comma separates its cells otherwise.
        delimiter = max(",;\t", key=text[:1000].partition("\n")[0].count)
        text = text if delimiter == "," else _DECIMAL_COMMA.sub(".", text)
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        try:
            columns = [name.strip().lower() for name in next(rows, [])]
            self.wider = "in_play" in columns
            if missing := [name for name in ("robot", *_POSE) if name not in columns]:
                raise ValueError(
                    f"the column {missing[0]} is missing; begin with time,robot,x,y,yaw, as"
                    " `pursuit simulate --trajectory` does"
                )
            for row in (row for row in rows if any(map(str.strip, row))):
                if len(row) != len(columns):
                    raise ValueError(f"has {len(row)} cells for {len(columns)} columns")
                self._add(dict(zip(columns, map(str.strip, row), strict=True)))
        except (ValueError, csv.Error) as error:
            raise ValueError(f"line {max(rows.line_num, 1)}: {error}") from None
        counts = {name: len(self._messages[own, POSE_TYPE]) for name, own in self.robots.items()}
        if len(set(counts.values())) > 1:
            least = min(counts, key=counts.__getitem__)
            raise ValueError(
                f"robot: {least[:40]!r} has {counts[least]} of {max(counts.values())} rows; check"
                " its spelling, and give every robot a row at each time"
            )
        self.evaders = self.evaders or list(self.robots)[-1:]
        self.topics = [Topic(*key, len(own)) for key, own in self._messages.items()]

    def messages(self, wanted: Collection[tuple[str, str]]) -> Iterator[Message]:
        """The messages of these (topic, type) pairs, a topic at a time."""
        for key, own in self._messages.items():
            yield from own if key in wanted else ()

    def close(self) -> None:
        """Nothing is left open."""

    def _add(self, row: dict[str, str]) -> None:
        if not (name := row["robot"]):
            raise ValueError("robot: is blank; give its name")
        name = name[1:] if csv_text(name[1:]) == name else name
        time, x, y, yaw = (_number(row, column) for column in _POSE)
        topic = self.robots.setdefault(name, topics.absolute(topics.pose(name)))
        poses = self._messages.setdefault((topic, POSE_TYPE), [])
        log = FIRST_STAMP + round(1e9 * time)
        if time < 0 or (poses and log <= poses[-1][1]):
            raise ValueError("time: must rise from 0 on for each robot; keep one game in a file")
        if not poses and row.get("role") == "evader":
            self.evaders.append(name)
        if row.get("in_play") and not _number(row, "in_play"):
            self.left_at.setdefault(topic, (log - poses[0][1]) / 1e9 if poses else 0.0)
        poses.append((topic, log, cdr.pose_bytes(log, complex(x, y), yaw)))
        if all(row.get(column, "").lower() not in ("", "nan") for column in _COMMAND):
            forward, left, turn = (_number(row, column) for column in _COMMAND)
            topic = topics.absolute(topics.command(name))
            data = cdr.twist_bytes(complex(forward, left), turn)
            self._messages.setdefault((topic, COMMAND_TYPE), []).append((topic, log, data))


def _number(row: dict[str, str], column: str) -> float:
    try:
        number = float(row[column])
    except ValueError:
        number = math.nan
    if not abs(number) < _LARGEST:
        raise ValueError(f"{column}: expected a number below 1e9, found {row[column][:40]!r}")
    return number
