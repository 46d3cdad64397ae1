"""The colony from start to finish."""

from collections.abc import Iterator
from contextlib import ExitStack, closing

from gpu_aco._bounds.costing import cost_of
from gpu_aco._search.backends import Backend
from gpu_aco._search.colony.annealing import Walkers
from gpu_aco._search.colony.breeding import Stock
from gpu_aco._search.colony.budget import Budget
from gpu_aco._search.colony.dispatching import first_orders
from gpu_aco._search.colony.methods import Annealing, Polishing, WeightedBeams
from gpu_aco._search.colony.proving import Proving
from gpu_aco._search.colony.scheduler import Method, Scheduler
from gpu_aco._search.colony.settings import ENDLESS, LONGEST_DEFAULT, Settings, default_seconds
from gpu_aco._search.colony.trail_search import TrailBeams
from gpu_aco._search.colony.tuning import SCHEDULE
from gpu_aco._search.colony.valuation import Valuation
from gpu_aco._search.colony.warm_ups import warm_ups_for
from gpu_aco._search.colony.weighted_search import WeightedSearch
from gpu_aco._search.colony.work import Breadth
from gpu_aco._search.precompile import Precompiler
from gpu_aco._search.run import Run
from gpu_aco._steps.charges import scaled_down
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.precedence import nearest_allowed
from gpu_aco._steps.problem import Problem

_PIECES_A_BEAM = 16  # in a counted run, where the ants given say how much work is wanted
_INTERPRETER_BYTES = 450 * 10**6  # Python, NumPy and numba, after a compilation


def search(problem: Problem, settings: Settings, backend: Backend, run: Run) -> None:
    memory = max(run.memory_bytes - _INTERPRETER_BYTES, run.memory_bytes // 8)
    with ExitStack() as stack:
        precompiler = stack.enter_context(_precompiler(problem, settings, backend, run, memory))
        precompiler.needs_all = False  # the proofs may settle the shop before any search
        given = [] if run.initial is None else [nearest_allowed(problem, run.initial)]
        for order in (*given, *first_orders(problem)):
            run.offer(order, cost_of(problem, order))
        if problem.jobs - len(problem.first) <= 1:
            run.prove(run.best_cost)
        proving = None
        if settings.proofs:
            proving = stack.enter_context(closing(Proving(problem, run, memory // 8)))
            proving.open()
        if run.stop_reason():
            return
        precompiler.needs_all = True
        steps = backend.load("colony").ColonySteps(problem, backend.threads, memory * 7 // 8)
        stack.enter_context(closing(steps))
        for _ in _iterations(problem, settings, steps, run, backend, proving):
            run.iterations += 1
            if run.time_limit is None and run.iteration_limit is None:
                limit = run.clock.seconds + default_seconds(problem.jobs, problem.machines)
                run.time_limit = min(limit, LONGEST_DEFAULT)
            if run.stop_reason():
                break


def _iterations(
    problem: Problem,
    settings: Settings,
    steps: Steps,
    run: Run,
    backend: Backend,
    proving: Proving | None,
) -> Iterator[None]:
    """Set up the methods that are switched on, and let them take turns."""
    breadth = Breadth(_breadth(settings, backend, run), settings.wide)
    run.parameters["breadth"] = breadth.walkers
    scaled, budget = scaled_down(problem), Budget(settings, run)
    weighted_search = WeightedSearch(problem, scaled, settings, steps, run, budget, breadth)
    ramp, width = run.parameters["ramp"], weighted_search.opening_width
    longest = ENDLESS if ramp else weighted_search.beam_work(width) // _PIECES_A_BEAM
    walkers = Walkers(problem, scaled, steps, run, breadth, longest)
    polishers = walkers if settings.local_search and settings.polishing else None
    beams = WeightedBeams(weighted_search, polishers, settings.learning)
    methods: list[Method] = [beams] if settings.weighted_beams else []
    if settings.trails and not weighted_search.two_sided:
        valuation = Valuation(scaled, steps, backend.load("survey").SurveySteps(problem), run)
        allow = weighted_search.width_on_trails
        methods.append(TrailBeams(problem, valuation, steps, run, allow, breadth))
    if settings.local_search and settings.annealing:
        methods.append(Annealing(walkers, Stock.of(problem) if settings.breeding else None))
    if polishers:
        methods.append(Polishing(polishers))
    scheduler = Scheduler(methods, run, budget, proving)
    first = SCHEDULE.first_wide_round if breadth.is_wide else SCHEDULE.first_round
    return scheduler.iterations(beams.opening(), first * beams.least_work)


def _precompiler(
    problem: Problem, settings: Settings, backend: Backend, run: Run, memory: int
) -> Precompiler:
    warm_ups = warm_ups_for(problem, settings, run, memory) if backend.name == "cpu" else []
    processes = min(backend.threads, run.memory_bytes // _INTERPRETER_BYTES)
    return Precompiler(warm_ups, processes, run.interrupt)


def _breadth(settings: Settings, backend: Backend, run: Run) -> int:
    """Only a run that the clock sizes may depend on the machine."""
    if settings.breadth or settings.ants or run.iteration_limit is not None:
        return settings.breadth or 2
    return backend.threads
