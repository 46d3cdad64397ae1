"""The rule that places a job, for every kernel on the CPU and the GPU.

It is written once over an Access, which says where the numbers are and what a number is: one
whole number, or a vector with a job or a move in each lane. So it has no branch on a time.
cpu_reference/line.py is its definition.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeVar

from gpu_aco.kernels.layout import (
    CURSOR_ROW,
    DUE,
    FIRST_SLOTS,
    FLOW_RATE,
    LATE_RATE,
    MACHINES,
    PRODUCT,
    RELEASE,
    SLOTS,
    TARDY_RATE,
    TIMES,
    Shape,
)
from gpu_aco.kernels.memory import Cells

Number = int  # or a vector that behaves like one
Handle = object  # of a job's facts, or of a state and where its successor goes
_Function = TypeVar("_Function")


class Compiler(Protocol):
    def __call__(self, function: _Function, /) -> _Function: ...


class Access(NamedTuple):
    inline: Compiler
    fact: Callable[..., Number]  # (job, field)
    read: Callable[..., Number]  # (state, row)
    write: Callable[..., None]  # (state, row, value)
    cursor: Callable[..., int]  # (state, row): the least of any lane
    changeover: Callable[..., Handle]  # (layout, job, state, row): from the product in that row
    setup: Callable[..., Number]  # (layout, job, changeover, machine)
    choose: Callable[..., Number]  # (condition, if so, if not)
    some: Callable[..., int]  # (condition): whether it holds in any lane
    price: Callable[..., Number] | None = None  # (state, machine, idle time)


Place = Callable[[Cells, Handle, Handle], tuple[Number, Number]]


def placing(shape: Shape, access: Access) -> Place:
    """Compile place(layout, job, state), which returns the job's end and its priced idle time."""
    inline, fact, read, write, cursor_of, changeover, setup, choose, some, _ = access
    setups, blocking, no_wait, copies, skips, breaks = shape
    held_apart, held_together = shape.held_apart, shape.setups and not shape.held_apart
    priced, price = access.price is not None, access.price or fact

    @inline
    def work(layout: Cells, cursor: int, start: Number, duration: Number) -> Number:
        end = start + duration
        while some(end > layout[cursor]):
            pause = max(layout[cursor + 1] - max(start, layout[cursor]), 0)
            end = choose((end > layout[cursor]) & (duration > 0), end + pause, end)
            cursor += 2
        return end

    @inline
    def offer(
        layout: Cells,
        job: Handle,
        state: Handle,
        machine: int,
        slot: int,
        now: Number,
        time: Number,
    ) -> tuple[Number, Number, Number]:
        """When a slot is free, when it would end the job, and how long it would be idle."""
        free = start = read(state, slot)
        if breaks:
            cursor = cursor_of(state, layout[CURSOR_ROW] + slot)
            while not some(free < layout[cursor + 1]):
                cursor += 2
            write(state, layout[CURSOR_ROW] + slot, cursor)
        if setups:
            change = changeover(layout, job, state, layout[SLOTS] + (slot if held_apart else 0))
            needed = setup(layout, job, change, machine)
            start = work(layout, cursor, free, needed) if breaks else free + needed
        start = max(start, now)
        if not breaks:
            return free, start + time, start - free
        end = work(layout, cursor, start, time)
        idle = end - time - free
        while priced and some(end > layout[cursor]):  # a break is lost whatever the order
            idle = idle - max(min(end, layout[cursor + 1]) - max(free, layout[cursor]), 0)
            cursor += 2
        return free, end, idle

    @inline
    def place_by_layout(layout: Cells, job: Handle, state: Handle) -> tuple[Number, Number]:
        """With parallel machines, skipped machines or breaks."""
        now = fact(job, RELEASE)
        total = nothing = now - now
        for machine in range(layout[MACHINES]):
            time = fact(job, TIMES + machine)
            first = layout[FIRST_SLOTS + machine] if copies else machine
            last = layout[FIRST_SLOTS + machine + 1] if copies else machine + 1
            free, end, idle = offer(layout, job, state, machine, first, now, time)
            taken = nothing + first
            if copies:
                for slot in range(first + 1, last):
                    its_free, its_end, its_idle = offer(
                        layout, job, state, machine, slot, now, time
                    )
                    better = (its_end < end) | ((its_end == end) & (its_free > free))
                    free, idle = choose(better, its_free, free), choose(better, its_idle, idle)
                    end, taken = min(its_end, end), choose(better, nothing + slot, taken)
            if skips:
                end, idle = choose(time < 0, now, end), choose(time < 0, nothing, idle)
                taken = choose(time < 0, nothing - 1, taken)
            now = end
            for slot in range(first, last):
                write(state, slot, choose(taken == slot, now, read(state, slot)))
                if held_apart:
                    row = layout[SLOTS] + slot
                    write(state, row, choose(taken == slot, fact(job, PRODUCT), read(state, row)))
            if priced:
                total = total + price(state, machine, idle)
        if held_together:
            write(state, layout[SLOTS], fact(job, PRODUCT))
        return now, total

    @inline
    def set_up(layout: Cells, job: Handle, state: Handle, change: Handle, machine: int) -> Number:
        if setups:
            return read(state, machine) + setup(layout, job, change, machine)
        return read(state, machine)

    @inline
    def place_in_line(layout: Cells, job: Handle, state: Handle) -> tuple[Number, Number]:
        """With one machine a stage, always at work, which every job visits."""
        machines, now = layout[MACHINES], fact(job, RELEASE)
        total = before = now - now
        change = changeover(layout, job, state, machines) if setups else 0
        if no_wait:
            for machine in range(machines):
                now = max(now, set_up(layout, job, state, change, machine) - before)
                before = before + fact(job, TIMES + machine)
        if blocking:
            now = max(now, set_up(layout, job, state, change, 0))
        for machine in range(machines):
            free, time = read(state, machine), fact(job, TIMES + machine)
            if blocking:
                if machine + 1 < machines:
                    now = max(now, set_up(layout, job, state, change, machine + 1) - time)
            elif not no_wait:
                now = max(now, set_up(layout, job, state, change, machine))
            if priced:
                total = total + price(state, machine, now - free)
            now = now + time
            write(state, machine, now)
        if setups:
            write(state, machines, fact(job, PRODUCT))
        return now, total

    return place_by_layout if copies or skips or breaks else place_in_line


def charging(access: Access) -> Callable[[Handle, Number], Number]:
    """Compile charge(job, end): the job's part in the objective's sums."""
    fact, choose = access.fact, access.choose

    @access.inline
    def charge(job: Handle, end: Number) -> Number:
        late = max(end - fact(job, DUE), 0)
        flat = choose(late > 0, fact(job, LATE_RATE), late)
        return fact(job, FLOW_RATE) * end + fact(job, TARDY_RATE) * late + flat

    return charge
