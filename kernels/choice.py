"""An ant's view of one job, in the paper's algorithms: scalar code for the CPU and the GPU."""

from collections.abc import Callable

from gpu_aco._steps.tour_rule import BIT, CUMULATIVE, STATIC, TourRule
from gpu_aco.kernels.memory import Cells
from gpu_aco.kernels.rule import Compiler

Step = tuple[int, int, int, int, int]  # u, v, the position, the jobs left, and the cost so far


def push(front: Cells, stride: int, times: Cells, job: int, machines: int) -> int:
    """Add a job to a front whose entries are `stride` apart. Returns when the job ends."""
    done = 0
    for machine in range(machines):
        done = max(done, front[machine * stride]) + times[job * machines + machine]
        front[machine * stride] = done
    return done


def choosing(inline: Compiler, highest_bit: Callable[[int], int]) -> tuple[Callable[..., int], ...]:
    """Compile log2, visibility and is_barred."""

    @inline
    def log2(value: int, logs: Cells) -> int:
        """In fixed point, with 0 taken as 1."""
        value = max(value, 1)
        top_bit = highest_bit(value)
        fraction = (value << (62 - top_bit)) >> 38 & 0xFFFFFF
        low, high = logs[fraction >> 16], logs[(fraction >> 16) + 1]
        return top_bit * BIT + low + ((high - low) * (fraction & 0xFFFF) >> 16)

    @inline
    def visibility(rule: TourRule, step: Step, above: int, below: int, logs: Cells) -> int:
        """Of a job whose time counts as `above` in the numerator, `below` in the denominator."""
        u, v, position, left, spent = step
        if rule.visibility == CUMULATIVE:
            # Without v the numerator is the same for every job.
            numerator = log2(spent + v * above, logs) if v and position else 0
            denominator = log2(spent + (v + u * (left + 1)) * below, logs)
            return rule.visibility_power * (numerator - denominator)
        return -rule.visibility_power * log2(below, logs) if rule.visibility == STATIC else 0

    @inline
    def need_not_follow(times: Cells, step: Step, i: int, j: int) -> bool:
        """Job i right after job j is no better than the reverse."""
        u, v, _, left, _ = step
        a_i, b_i, a_j, b_j = times[2 * i], times[2 * i + 1], times[2 * j], times[2 * j + 1]
        shift = min(a_i, b_j) - min(a_j, b_i)
        change = u * (b_i - b_j + max(0, a_i - a_j) + (left + 1) * shift) + v * max(shift, 0)
        return (b_i <= b_j) & (change <= 0)

    @inline
    def is_barred(times: Cells, step: Step, previous: int, job: int) -> bool:
        """By dominance rule 2."""
        excused = (previous < job) & need_not_follow(times, step, previous, job)
        return need_not_follow(times, step, job, previous) and not excused

    return log2, visibility, is_barred
