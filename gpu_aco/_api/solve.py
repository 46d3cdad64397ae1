"""From an instance to a checked Result."""

import dataclasses
import functools
import logging
import secrets
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gpu_aco._api.initial import starting_from
from gpu_aco._api.inputs import InstanceLike, OrderLike, as_instance
from gpu_aco._api.replanning import Clocked, Earlier, Replanning, earlier_plan
from gpu_aco._base.choices import DEFAULT_MEMORY_MB
from gpu_aco._base.clock import Clock, loading
from gpu_aco._base.errors import BackendError, InputError
from gpu_aco._bounds import cheap_bound
from gpu_aco._model.instance import Instance
from gpu_aco._model.result import Progress, Result
from gpu_aco._search.backends import Backend, choose_backend
from gpu_aco._search.options import Options
from gpu_aco._search.report import conclude, teller
from gpu_aco._search.run import Run
from gpu_aco._search.supervise import supervise
from gpu_aco._steps.plan import Plan
from gpu_aco._steps.precedence import nearest_allowed
from gpu_aco._steps.problem import Order, Problem
from gpu_aco.cpu_reference import schedule
from gpu_aco.cpu_reference.plan_check import check

_log = logging.getLogger("gpu_aco")
_CLOSING_EVALUATIONS = 2  # the reference lays out the best schedule, and then checks it


@dataclass
class Watcher:
    """How a caller follows and stops a solve."""

    clock: Clock = field(default_factory=Clock)
    callback: Callable[[Progress], object] | None = None
    say: Callable[[str], None] = _log.warning
    interrupt: threading.Event = field(default_factory=threading.Event)
    survives_faults: bool = True  # a batch would rather fail the item, and try it again later


def solve(
    instance: InstanceLike,
    *,
    objective: str | None = None,
    u: float | None = None,
    v: float | None = None,
    then: str | None = None,
    algorithm: str = "colony",
    backend: str = "auto",
    fallback: bool = True,
    device: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    ants: int | None = None,
    seed: int | None = None,
    initial: OrderLike | None = None,
    freeze: int = 0,
    previous: OrderLike | None = None,
    now: Clocked | None = None,
    hold: Clocked | None = None,
    memory: int = DEFAULT_MEMORY_MB,
    parameters: Mapping[str, object] | None = None,
    callback: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Find a good order of the jobs, and a bound that no order can beat.

    Parameters
    ----------
    instance
        An Instance, a path, a Taillard name, a data frame, or times as jobs by machines.
    objective
        "flowtime", "makespan", "tardiness", "late-jobs", "max-tardiness" or "setups". The default
        is the instance's own, or else flowtime.
    u, v
        Minimise u x flowtime + v x makespan; given one, the other is 1 minus it. Beside an
        objective of due dates or setups they are added to it, and each is 0 unless given.
    then
        "flowtime", "makespan" or "setups" chooses among plans that tie. "none" sets aside the
        instance's own.
    algorithm, parameters
        "colony" or one from the paper, and changes to its own settings by name.
    backend, fallback
        "auto", "cuda", "cpu" or "reference", and whether the CPU may take over from a GPU.
    device, threads, memory
        Which GPU, how many CPU threads, and the cap on host memory in MB.
    time_limit
        Seconds of wall time, compilation aside. The search gets at least half of them.
    iterations, ants, seed
        Together they fix the answer on every backend. A seed is drawn if none is given.
    initial
        An order to start from, and to beat: job names, zero-based rows, a Result or a path. Given
        by name, it may lack jobs that are new and have jobs that are finished.
    freeze
        How many of the jobs that remain of `initial` stay at the front, in its order.
    previous, now, hold
        Replan: an earlier Result or its file, which has been followed until `now`, a date or else a
        number. Operations that were to begin within `hold` keep their machines and their sequence.
    callback
        Called in the caller's thread with a Progress for each better schedule.
    stop
        Setting it ends the search, as Ctrl-C does.

    Returns
    -------
    Result
        The best schedule found, also after an interruption.

    Raises
    ------
    InputError
        If the instance, an option or the initial order is at fault. The message says where.
    BackendError
        If the GPU is unusable or fails, and `fallback` is False.
    """
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r}")
    if stop is not None and not hasattr(stop, "is_set"):
        raise InputError(f"stop must be a threading.Event, not {stop!r}")
    watcher = Watcher(callback=callback, interrupt=stop or threading.Event())
    options = Options(
        objective=objective,
        u=u,
        v=v,
        then=then,
        algorithm=algorithm,
        backend=backend,
        fallback=fallback,
        device=device,
        threads=threads,
        time_limit=time_limit,
        iterations=iterations,
        ants=ants,
        seed=seed,
        memory=memory,
        parameters=parameters or {},
    )
    earlier = earlier_plan(previous, now, hold, has_initial=initial is not None or bool(freeze))
    return solve_instance(as_instance(instance), options, initial, watcher, freeze, earlier)


def solve_instance(
    shop: Instance,
    options: Options,
    initial: OrderLike | None,
    watcher: Watcher,
    freeze: int = 0,
    earlier: Earlier | None = None,
) -> Result:
    options = options.for_shop(shop)
    if earlier:
        replan = Replanning(shop, options, earlier, watcher.say)
        kept = np.array(replan.kept.order, np.int32)
        return replan.result(*supervised(replan.problem, options, kept, replan.kept.plan, watcher))
    if shop.progress:
        raise InputError(
            f"{shop.name}: its progress needs the plan that it speaks of: give --from and --now"
        )
    shop, order, frozen, plan = starting_from(shop, options.goal(), initial, freeze, watcher.say)
    problem = options.pose(shop)
    ended, backend = supervised(problem, options, order, plan, watcher)
    return conclude(shop, options, problem, ended, backend, freeze=frozen)


def supervised(
    problem: Problem, options: Options, order: Order | None, plan: Plan | None, watcher: Watcher
) -> tuple[Run, str]:
    """The run as it ended, and its backend: the CPU, if it took over from a GPU that failed."""
    options.require_support(problem)
    run, settings = start_run(problem, options, order, watcher, plan), options.settings()
    backend = Backend("reference" if options.backend == "reference" else "cpu", 1)

    def survive(error: Exception) -> None:
        from gpu_aco.kernels.cuda.probe import describe_fault

        nonlocal backend
        if backend.name != "cuda" or (fault := describe_fault(error)) is None:
            raise error
        if not (options.fallback and watcher.survives_faults):
            raise BackendError(f"the GPU failed: {fault}") from error
        watcher.say(f"the GPU failed: {fault}; carrying on with the CPU")
        backend = dataclasses.replace(backend, name="cpu")

    def search() -> None:
        nonlocal backend
        with run.clock.excluding_compilation(watcher.say):
            with loading():
                backend = choose_backend(options, problem, watcher.say)
            if backend.name == "cuda" and options.is_raced:
                from gpu_aco._search.race import race

                side = functools.partial(_search, problem, options)
                return race(side, problem, settings, backend, run, survive)
            try:
                _search(problem, options, settings, backend, run)
            except Exception as error:
                survive(error)
                run.stagnated = False
                run.iterations = 0  # the run starts again, and so ends where the GPU would have
                _search(problem, options, settings, backend, run)

    ended = supervise(search, run, teller(problem, watcher.callback), watcher.interrupt)
    return ended, backend.name


def start_run(
    problem: Problem,
    options: Options,
    initial: Order | None,
    watcher: Watcher,
    plan: Plan | None = None,
) -> Run:
    """A run that has a schedule and a bound before anything is compiled."""
    by_row = np.arange(problem.jobs, dtype=np.int32)
    first = nearest_allowed(problem, by_row) if initial is None else initial
    began = watcher.clock.seconds
    totals = check(problem, plan).totals if plan else schedule.order_totals(problem, first)
    closing_seconds = _CLOSING_EVALUATIONS * (watcher.clock.seconds - began)
    tie_problem = problem.then and dataclasses.replace(problem, objective=problem.then, then=None)
    return Run(
        seed=secrets.randbits(31) if options.seed is None else options.seed,
        clock=watcher.clock,
        time_limit=options.time_limit,
        least_seconds=(options.time_limit or 0) / 2,
        closing_seconds=closing_seconds,
        iteration_limit=options.iterations,
        memory_bytes=options.memory * 10**6,
        initial=initial,
        best_order=first,
        best_cost=problem.objective.cost(totals),
        bound=cheap_bound(problem),
        initial_plan=plan,
        best_plan=plan,
        best_tie=problem.then.cost(totals) if problem.then else 0,
        tie_bound=cheap_bound(tie_problem) if tie_problem else 0,
        parameters=dataclasses.asdict(options.settings()),
    )


def _search(problem: Problem, options: Options, settings: Any, backend: Backend, run: Run) -> None:
    from gpu_aco._search.plans import loop as plans

    module = plans if options.algorithm == "colony" and plans.suits(problem) else options.module()
    with backend.selected():
        module.search(problem, settings, backend, run)
