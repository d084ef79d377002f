"""What the engine asks of the work it is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

Row = dict[str, Any]
T = TypeVar("T")


@dataclass
class Context:
    """What the tasks of one worker process share."""

    files: Mapping[str, str]  # where each of the run's data files is on this machine
    # Has the process killed if this many seconds pass before the next call. None disarms.
    alarm: Callable[[float | None], None] = lambda seconds: None
    _made: dict[Any, Any] = field(default_factory=dict)

    def once(self, make: Callable[["Context"], T]) -> T:
        """`make(self)`, called once per process."""
        if make not in self._made:
            self._made[make] = make(self)
        return self._made[make]


class Task(Protocol):
    """Picklable work that gives one row."""

    def run(self, context: Context) -> Row: ...


Job = Sequence[Task]  # tasks that one process does in order


def failure(status: str, message: str) -> Row:
    return {"status": status, "message": message.encode(errors="backslashreplace").decode()}
