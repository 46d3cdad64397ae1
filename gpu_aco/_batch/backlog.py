"""The items that no worker has taken yet. Their shops wait on disk, so memory stays flat."""

import dataclasses
import pickle
from collections import deque
from typing import IO, NamedTuple

from gpu_aco._batch.items import Item


class Waiting(NamedTuple):
    shape: tuple[int, int]  # jobs, machines
    offset: int
    run: int


class Backlog:
    def __init__(self, spool: IO[bytes]) -> None:
        self.waiting: deque[Waiting] = deque()
        self._spool = spool

    def add(self, item: Item, runs: list[int]) -> None:
        shape, offset = (item.shop.jobs, item.shop.machines), self._spool.tell()
        pickle.dump(item, self._spool)
        self.waiting.extend(Waiting(shape, offset, run) for run in runs)

    def load(self, waiting: Waiting) -> Item:
        self._spool.seek(waiting.offset)
        return dataclasses.replace(pickle.load(self._spool), run=waiting.run)
