"""The colony's steps on the GPU."""

from collections.abc import Callable

from gpu_aco._steps.general_guide import GeneralGuide
from gpu_aco._steps.guide import GROUP, BuiltOrders, Guide, Pace
from gpu_aco._steps.problem import Order, Problem, Whole
from gpu_aco._steps.reinsertion import Reinsertion
from gpu_aco._steps.walk import Walk, Walked
from gpu_aco.kernels.cpu.placing import completions
from gpu_aco.kernels.cuda import general_beam, plain_beam
from gpu_aco.kernels.cuda.beam_search import beam_search, bytes_per_ant
from gpu_aco.kernels.cuda.reinsertion import reinsert
from gpu_aco.kernels.cuda.runtime import cp
from gpu_aco.kernels.cuda.walking import Walking
from gpu_aco.kernels.extension import ant_size
from gpu_aco.kernels.layout import ROWS, Layouts

_OUT_OF_MEMORY = 2  # cudaErrorMemoryAllocation
# Machine visits in one step, for each multiprocessor: far below a display watchdog's limit.
_MOST_VISITS = 10**9


class ColonySteps:
    def __init__(self, problem: Problem, threads: int, memory_bytes: int) -> None:
        """`memory_bytes` caps the host; the colony here takes what the device has free."""
        self._problem, self._layouts = problem, Layouts(problem)
        self._walking = Walking(problem, self._layouts.exact)

    def close(self) -> None:
        """Freeing makes the device wait, so only a wide colony's memory goes back to it."""
        pool = cp.get_default_memory_pool()
        if pool.free_bytes() > 1 << 28:
            pool.free_all_blocks()

    def completions(self, order: Order) -> Whole:
        """One order is one chain of steps, which the host follows sooner than a launch returns."""
        return completions(self._layouts.shape, self._layouts.exact, order)

    def widest(self, two_sided: bool) -> int:
        jobs, machines = self._problem.times.shape
        free = cp.cuda.runtime.memGetInfo()[0] + cp.get_default_memory_pool().free_bytes()
        if self._problem.is_plain:
            size = plain_beam.ant_size(jobs, machines, two_sided)
        else:
            size, machines = ant_size(self._layouts.exact), 3 * int(self._layouts.exact[ROWS])
        by_memory = int(0.8 * free) // bytes_per_ant(jobs, size)
        rows = max(jobs, int(self._layouts.exact[ROWS]))
        by_slots = (2**31 - 1) // (rows + 1)  # children and states are indexed in 32 bits
        visits = _MOST_VISITS * cp.cuda.Device().attributes["MultiProcessorCount"]
        return min(by_memory, by_slots, max(visits // (jobs * (machines + 10)), GROUP))

    def beam_search(self, guide: Guide | GeneralGuide, ants: int, pace: Pace) -> BuiltOrders | None:
        try:
            if isinstance(guide, Guide):
                return beam_search(plain_beam.route(guide), ants, pace)
            layout = self._layouts.scaled(guide.scaled)
            return beam_search(general_beam.route(guide, layout, self._layouts.shape), ants, pace)
        except cp.cuda.runtime.CUDARuntimeError as error:  # only CuPy's pool raises MemoryError
            if error.status == _OUT_OF_MEMORY:
                raise MemoryError(str(error)) from error
            raise

    def walk(self, walk: Walk | Reinsertion, must_stop: Callable[[], bool]) -> Walked | None:
        if isinstance(walk, Reinsertion):
            return reinsert(self._problem, walk, must_stop)
        return self._walking.walk(walk, self._layouts.scaled(walk.scaled), must_stop)
