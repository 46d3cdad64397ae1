"""The colony from start to finish."""

from contextlib import ExitStack, closing
from dataclasses import replace

from gpu_aco._bounds.costing import cost_of
from gpu_aco._search.backends import Backend
from gpu_aco._search.colony import tandem
from gpu_aco._search.colony.annealing import Walkers
from gpu_aco._search.colony.budget import Budget
from gpu_aco._search.colony.dispatching import first_orders
from gpu_aco._search.colony.proving import Proving
from gpu_aco._search.colony.rounds import Rounds
from gpu_aco._search.colony.settings import ENDLESS, LONGEST_DEFAULT, Settings, default_seconds
from gpu_aco._search.colony.trail_search import TrailSearch
from gpu_aco._search.colony.valuation import Valuation
from gpu_aco._search.colony.warm_ups import warm_ups_for
from gpu_aco._search.colony.weighted_search import WeightedSearch
from gpu_aco._search.precompile import Precompiler
from gpu_aco._search.run import Run
from gpu_aco._steps.charges import scaled_down
from gpu_aco._steps.colony import Steps
from gpu_aco._steps.problem import Problem

_PIECES_A_BEAM = 16  # in a counted run, where the ants given say how much work is wanted
_INTERPRETER_BYTES = 450 * 10**6  # Python, NumPy and numba, after a compilation


def search(problem: Problem, settings: Settings, backend: Backend, run: Run) -> None:
    memory = max(run.memory_bytes - _INTERPRETER_BYTES, run.memory_bytes // 8)
    with ExitStack() as stack:
        precompiler = stack.enter_context(_precompiler(problem, settings, backend, run, memory))
        precompiler.needs_all = False  # the proofs may settle the shop before any search
        for order in first_orders(problem):
            run.offer(order, cost_of(problem, order))
        if problem.jobs - len(problem.first) <= 1:
            run.prove(run.best_cost)
        proving = None
        if settings.proofs:
            proving = stack.enter_context(
                closing(Proving(problem, run, backend.threads, memory // 8))
            )
            proving.open()
        if run.stop_reason():
            return
        precompiler.needs_all = True
        memory, partner = memory * 7 // 8, None
        if tandem.suits(settings, backend, run):
            partner = tandem.Tandem(problem, settings, backend, memory, run, proving)
            stack.enter_context(closing(partner))
            backend = replace(backend, name="cpu") if backend.name == "cuda" else backend
        steps = backend.load("colony").ColonySteps(problem, backend.threads, memory)
        stack.enter_context(closing(steps))
        if partner and settings.ants:  # the GPU may have room for more
            settings = replace(settings, ants=min(settings.ants, steps.widest(True)))
        budget = Budget(settings, run, tandem.RESERVE if partner else 0)
        rounds = _set_up(problem, settings, steps, run, budget, backend, proving)
        if partner:
            partner.trail_search = rounds.trail_search
        for _ in rounds.iterations():
            run.iterations += 1
            if run.time_limit is None and run.iteration_limit is None:
                limit = run.clock.seconds + default_seconds(problem.jobs, problem.machines)
                run.time_limit = min(limit, LONGEST_DEFAULT)
            if run.stop_reason():
                break
            if partner:
                partner.exchange()


def _set_up(
    problem: Problem,
    settings: Settings,
    steps: Steps,
    run: Run,
    budget: Budget,
    backend: Backend,
    proving: Proving | None,
) -> Rounds:
    breadth = run.parameters["breadth"] = _breadth(settings, backend, run)
    scaled = scaled_down(problem)
    weighted_search = WeightedSearch(problem, scaled, settings, steps, run, budget, breadth)
    ramp, width = run.parameters["ramp"], weighted_search.opening_width
    longest = ENDLESS if ramp else weighted_search.beam_work(width) // _PIECES_A_BEAM
    walkers = Walkers(problem, scaled, steps, run, breadth, longest)
    trail_search = None
    if settings.trails and not weighted_search.two_sided:
        valuation = Valuation(scaled, steps, backend.load("survey").SurveySteps(problem), run)
        trail_search = TrailSearch(
            problem, valuation, steps, run, weighted_search.width_on_trails, breadth
        )
    return Rounds(settings, run, budget, weighted_search, walkers, trail_search, proving)


def _precompiler(
    problem: Problem, settings: Settings, backend: Backend, run: Run, memory: int
) -> Precompiler:
    on_cpu = backend.name == "cpu" or tandem.suits(settings, backend, run)
    warm_ups = warm_ups_for(problem, settings, run, memory) if on_cpu else []
    processes = min(backend.threads, run.memory_bytes // _INTERPRETER_BYTES)
    return Precompiler(warm_ups, processes, run.interrupt)


def _breadth(settings: Settings, backend: Backend, run: Run) -> int:
    """Only a run that the clock sizes may depend on the machine."""
    if settings.breadth or settings.ants or run.iteration_limit is not None:
        return settings.breadth or 2
    return backend.threads
