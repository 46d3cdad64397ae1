"""Runs kernels on several threads.

Kernels release the GIL, so plain threads do. Unlike numba's `parallel=True` they compile quickly,
need no OpenMP or TBB, and let several solves share a process.
"""

import queue
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_Task = tuple[Callable[..., object], tuple[object, ...]]


class Team:
    """The calling thread and `size - 1` others. Use as a context manager."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._inboxes: list[queue.SimpleQueue[_Task | None]] = []
        self._outcomes: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()

    def __enter__(self) -> "Team":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        while self._inboxes:
            self._inboxes.pop().put(None)

    def run(self, members: int, task: Callable[..., object], *arguments: object) -> None:
        """Call `task(member, members, *arguments)` for each member at once, and wait for all."""
        members = max(1, min(members, self.size))
        while len(self._inboxes) < members - 1:
            self._inboxes.append(queue.SimpleQueue())
            threading.Thread(target=self._serve, args=(self._inboxes[-1],), daemon=True).start()
        for member in range(1, members):
            self._inboxes[member - 1].put((task, (member, members, *arguments)))
        try:
            task(0, members, *arguments)
        finally:
            errors = [self._outcomes.get() for _ in range(1, members)]
        for error in errors:
            if error is not None:
                raise error

    def map(self, task: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
        """Each item's result. A member that is free takes the next item."""
        waiting, done = enumerate(items), dict[int, _Result]()

        def work(*_: int) -> None:
            for index, item in waiting:
                done[index] = task(item)

        self.run(len(items), work)
        return [done[index] for index in range(len(items))]

    def _serve(self, inbox: "queue.SimpleQueue[_Task | None]") -> None:
        for task, arguments in iter(inbox.get, None):
            try:
                task(*arguments)
                self._outcomes.put(None)
            except BaseException as error:
                self._outcomes.put(error)
            del task, arguments  # or an idle thread would keep the last arrays alive
