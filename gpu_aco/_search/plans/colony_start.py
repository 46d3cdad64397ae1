"""Has the colony find an order, on the nearest shop that its rule knows."""

from dataclasses import asdict, replace

from gpu_aco._bounds import cheap_bound
from gpu_aco._bounds.costing import cost_of
from gpu_aco._search import colony
from gpu_aco._search.backends import Backend
from gpu_aco._search.colony.settings import Settings
from gpu_aco._search.options import Options
from gpu_aco._search.plans.effort import Effort
from gpu_aco._search.run import Run
from gpu_aco._steps.objective import Objective
from gpu_aco._steps.problem import Feature, Order, Problem
from gpu_aco.cpu_reference import schedule


def values_orders(problem: Problem) -> bool:
    """Whether the colony knows what any one order costs."""
    goal = problem.objective
    return problem.within(colony.SUPPORTS | Feature.OVERTAKING) and not (goal.setups or goal.moves)


def nearest_shop(problem: Problem) -> Problem:
    goal, due = problem.objective._replace(setups=0, moves=0), problem.due
    kept = "weights", "release", "ready", "setups", "products", "mounted", "flow", "copies", "skips"
    return Problem(
        problem.times,
        goal if any(goal.rates) else Objective(makespan=1),
        due=due if due is None or problem.waits is None else due - problem.waits.sum(axis=1),
        breaks=problem.breaks if problem.flow == "buffered" else (),
        **{name: getattr(problem, name) for name in (*kept, "after", "first")},
    )


def colony_order(
    problem: Problem,
    settings: Settings,
    backend: Backend,
    run: Run,
    effort: Effort,
    share: float,
    start: Order | None,
) -> Order:
    """Spend a share of the effort. Its orders and its bounds go to the run where they hold."""
    shop, iterations, seconds = nearest_shop(problem), run.iteration_limit, effort.seconds(share)
    turn, recorded = len(run.parameters["plans"]["colonies"]), settings.plans.get("colonies", ())
    settings = replace(settings, plans={})
    if turn >= len(recorded) and effort.is_over:
        return run.best_order
    if turn < len(recorded):
        iterations, settings = recorded[turn][0], Options(parameters=recorded[turn][1]).settings()

    def pass_on(inner: Run) -> None:
        if values_orders(problem) and inner.best_cost < run.best_cost:
            order, then = inner.best_order, problem.then
            tie = then.cost(schedule.order_totals(problem, order)) if then else 0
            run.offer(order, inner.best_cost, tie=tie)
        if values_orders(problem) and not problem.overtaking:
            run.prove(inner.bound)

    first = run.best_order if start is None else start
    inner = Run(
        seed=run.seed ^ turn,
        clock=run.clock,
        time_limit=run.clock.seconds + seconds if iterations is None else run.time_limit,
        iteration_limit=iterations,
        memory_bytes=run.memory_bytes,
        initial=start,
        best_order=first,
        best_cost=cost_of(shop, first),
        bound=cheap_bound(shop),
        parameters=asdict(settings),
        interrupt=run.interrupt,
        on_change=pass_on,
    )
    colony.search(shop, settings, backend, inner)
    effort.note("colonies", [inner.iterations, inner.parameters])
    return inner.best_order
