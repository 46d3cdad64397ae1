"""Which workers get a GPU, and which items each takes. docs/batch.md gives the reasons."""

import logging
import math
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any

from gpu_aco._batch.backlog import Backlog
from gpu_aco._batch.items import Item
from gpu_aco._batch.task import Bundle, Outcome, Task, bundle_size
from gpu_aco._search.backends import FEWEST_OPERATIONS, expected_seconds, repays_a_gpu
from gpu_aco._search.options import Options

Worker = Callable[[Task, Bundle], Future[Any]]  # starts the task, and takes one at a time
_TIMED_SHARERS = 4  # workers on one device, each with a core and a CUDA context of its own
# The shortest batches, in seconds, that get a trial: if it delays no item, and if it does.
_SHORTEST_WITH_FREE_TRIAL, _SHORTEST_WITH_TRIAL = 15, 60


@dataclass(eq=False)
class Seat:
    """One bundle at a time: a local process, or a thread of a Dask worker."""

    worker: Worker
    gpu_worker: Worker  # on Dask, the same
    options: Options
    gpus: int  # of its machine
    machine: str = ""  # empty for this one
    rank: int = 0  # on its machine
    is_candidate: bool = False  # for a GPU, which it gets if that passes a trial


class Crew:
    def __init__(self, options: Options, device: int | None, backlog: Backlog) -> None:
        self.options, self.backlog, self._device = options, backlog, device
        self.sharers = 1 if options.is_counted else _TIMED_SHARERS
        self.seats: list[Seat] = []
        self._second_tries: list[Item] = []
        self._core_seconds = 0.0  # of the items that a GPU may take, once one has been seen

    def devices(self, gpus: int) -> list[int]:
        return [self._device] if gpus and self._device is not None else list(range(gpus))

    def follow(self, present: list[Seat]) -> None:
        """Drop the seats that have gone, and give each new one its part."""
        known, staying = set(self.seats), set(present)
        self.seats = [seat for seat in self.seats if seat in staying]
        for seat in present:
            if seat not in known:
                self._admit(seat, len(present))
        self.seats.sort(key=lambda seat: not seat.options.may_use_a_gpu)  # these choose first

    def _admit(self, seat: Seat, workers: int) -> None:
        taken = {each.rank for each in self.seats if each.machine == seat.machine}
        seat.rank = rank = min(set(range(len(taken) + 1)) - taken)
        if devices := self.devices(seat.gpus):
            seat.options = replace(seat.options, device=devices[rank % len(devices)])
            self._put_largest_first()
        self.seats.append(seat)
        # If every item starts at once, a trial comes too late, and a device does as in `solve`.
        options, waiting = seat.options, self.backlog.waiting
        is_first = rank < len(devices) and rank < len(waiting) <= workers
        is_trusted = is_first and repays_a_gpu(options, waiting[rank].shape)
        if options.backend == "auto" and not is_trusted:
            is_free = not seat.machine and not options.is_counted
            shortest = _SHORTEST_WITH_FREE_TRIAL if is_free else _SHORTEST_WITH_TRIAL
            is_long = self._core_seconds / workers >= shortest
            seat.is_candidate = is_long and rank < self.sharers * len(devices)
            seat.options = replace(options, backend="cpu")

    def take(self, seat: Seat) -> Bundle | None:
        """A GPU takes the largest items, and so the cores beside it take the smallest."""
        options, waiting = seat.options, self.backlog.waiting
        is_auto = self.options.backend == "auto"
        on_cpu = replace(options, backend="cpu") if is_auto else options
        if self._second_tries:
            return Bundle([self._second_tries.pop()], on_cpu, is_auto)
        if not waiting:
            return None
        has_gpus = any(each.options.may_use_a_gpu or each.is_candidate for each in self.seats)
        if has_gpus and not options.may_use_a_gpu:
            return Bundle([self.backlog.load(waiting.pop())], options, is_auto)
        if math.prod(waiting[0].shape) < FEWEST_OPERATIONS:
            options = on_cpu
        share = math.ceil(len(waiting) / len(self.seats))
        count = min(bundle_size(options, waiting[0].shape), share)
        items = [self.backlog.load(waiting.popleft()) for _ in range(count)]
        return Bundle(items, options, is_auto)

    def collect(self, bundle: Bundle, answer: list[Outcome] | str) -> list[tuple[Item, Outcome]]:
        """An item that failed in company, or on a GPU that nobody asked for, gets a second try."""
        outcomes = [answer] * len(bundle.items) if isinstance(answer, str) else answer
        pairs = list(zip(bundle.items, outcomes, strict=True))
        if len(pairs) == 1 and not (bundle.survives_faults and bundle.options.may_use_a_gpu):
            return pairs
        self._second_tries += [item for item, outcome in pairs if isinstance(outcome, str)]
        return [(item, outcome) for item, outcome in pairs if not isinstance(outcome, str)]

    def trial(self, seat: Seat) -> Bundle | None:
        """The largest item, if it is this seat's turn: a machine holds one trial at a time."""
        turns = (each for each in self.seats if each.is_candidate and each.machine == seat.machine)
        if not (seat.is_candidate and self.backlog.waiting and next(turns) is seat):
            return None
        largest = self.backlog.load(self.backlog.waiting[0])
        return Bundle([largest], replace(seat.options, backend="cuda"), False)

    def settle(self, seat: Seat, objection: str | None) -> None:
        if objection is None:
            seat.options, seat.is_candidate = replace(seat.options, backend="cuda"), False
            return
        warn = logging.getLogger("gpu_aco").warning
        warn("GPU %d gets no further worker: %s", seat.options.device, objection)
        for each in self.seats:
            if (each.machine, each.options.device) == (seat.machine, seat.options.device):
                each.is_candidate = False

    def _put_largest_first(self) -> None:
        if not self._core_seconds:
            waiting = sorted(self.backlog.waiting, key=lambda each: -math.prod(each.shape))
            counts = Counter(e.shape for e in waiting if math.prod(e.shape) >= FEWEST_OPERATIONS)
            seconds = (n * expected_seconds(self.options, shape, 1) for shape, n in counts.items())
            self.backlog.waiting, self._core_seconds = deque(waiting), sum(seconds)
