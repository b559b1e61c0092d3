"""What the readers of all the storage formats have in common."""

from collections.abc import Collection, Iterator
from typing import NamedTuple, Protocol

# The topic, the time of recording in nanoseconds, and the serialised message.
Message = tuple[str, int, bytes]

# No sound chunk or message is this large, so a size beyond it is damage.
MAX_RECORD_BYTES = 512 * 2**20
# Where the clock of a file with no stamps of its own starts, in ns. A stamp of zero means none.
FIRST_STAMP = 10**9


class Topic(NamedTuple):
    name: str
    type: str
    messages: int
    encoding: str = "cdr"
    definition: str = ""  # the .msg text, where the bag embeds it


class Storage(Protocol):
    """One file of a bag. `damage` gathers what could not be read."""

    topics: list[Topic]
    damage: set[str]

    def messages(self, wanted: Collection[tuple[str, str]]) -> Iterator[Message]:
        """In file order, the messages of these (topic, type) pairs."""

    def close(self) -> None: ...
