"""Takes a job out of every stage's sequence, and puts it back where a makespan can be kept.

It is for shops without breaks, sublots or `after`.
"""

from typing import NamedTuple

from gpu_aco._steps.problem import CANNOT
from gpu_aco.cpu_reference.dispatch import Dispatcher
from gpu_aco.cpu_reference.draws import below, mix


class Place(NamedTuple):
    number: int  # the position that the job would take; or, past the last, its machine
    copy: int
    start: int  # when the machine could start the job
    time: int


def reinsert(trial: Dispatcher, job: int, aims: tuple[int, int], noise: int, state: int) -> bool:
    """Make the plan, for the first makespan that seems within reach. False if that fails."""
    problem, (_, copies, sequences) = trial.problem, trial.walker
    for stage in trial.open[job]:
        sequences[stage].remove(job)
    arrivals, stages = trial.arrivals(), range(problem.machines)
    places, tails = [_time_stage(trial, job, s, arrivals) for s in stages], _tails(trial, job)
    for makespan in aims:
        latest, latest_ends = makespan, {}
        for stage in reversed(trial.open[job]):
            end = latest_ends[stage] = latest - _wait(trial, job, stage)
            starts = [
                (min(end, makespan - tails[stage].get(x.number, 0)) - x.time, x)
                for x in places[stage]
            ]
            latest = max((start for start, place in starts if start >= place.start), default=-1)
        if latest >= arrivals[job]:
            break
    else:
        return False

    def put_in(stage: int) -> bool:
        """The job delays others, who may in turn delay it, so each stage is timed anew."""
        paths, arrivals = [], trial.arrivals()
        for number, copy, start, time in _time_stage(trial, job, stage, arrivals):
            tail = max(tails[stage].get(number, 0), makespan - latest_ends[stage])
            if (path := max(arrivals[job], start) + time + tail) <= makespan:
                paths.append((path + below(mix(state, stage), number, noise), number, copy))
        if paths:
            _, number, copies[stage][job] = min(paths)
            sequences[stage].insert(number, job)
        return bool(paths) or stage not in trial.open[job]

    return trial.follow_sequences(put_in)


def _time_stage(trial: Dispatcher, job: int, stage: int, arrivals: list[int]) -> list[Place]:
    """Take `arrivals` past a stage. Returns the job's places: before each other job, and last."""
    free, held = list(trial.line.free[stage]), list(trial.line.held[stage])
    sequence, products, places = trial.walker.sequences[stage], trial.problem.products, []

    def note(number: int, copy: int) -> None:
        start = free[copy] + trial.setup(stage, held[copy], job)
        time = _time(trial, job, stage, copy)
        if stage in trial.open[job] and time != CANNOT and number >= len(trial.problem.first):
            places.append(Place(number, copy, start, time))

    for position, other in enumerate(sequence):
        if stage in trial.open[other]:
            note(position, copy := trial.walker.copies[stage][other])
            start = max(arrivals[other], free[copy] + trial.setup(stage, held[copy], other))
            free[copy] = start + _time(trial, other, stage, copy)
            held[copy] = 0 if products is None else int(products[other])
            arrivals[other] = free[copy] + _wait(trial, other, stage)
    for copy in range(len(free)):
        note(len(sequence) + copy, copy)
    return places


def _tails(trial: Dispatcher, job: int) -> dict[int, dict[int, int]]:
    """By stage and position: how long the plan goes on after `job`, were it to end just before."""
    problem, tails = trial.problem, dict[int, dict[int, int]]()
    products = [0] * problem.jobs if problem.products is None else problem.products.tolist()
    from_start = [0] * problem.jobs  # of each job's operation, to the end of the plan
    for stage in reversed(range(problem.machines)):
        tails[stage], following = {}, dict[int, int]()
        for position, other in reversed(list(enumerate(trial.walker.sequences[stage]))):
            if stage in trial.open[other]:
                copy = trial.walker.copies[stage][other]
                tail = from_start[other] + _wait(trial, other, stage)
                if (behind := following.get(copy)) is not None:
                    tail = max(
                        tail, trial.setup(stage, products[other], behind) + from_start[behind]
                    )
                from_start[other], following[copy] = tail + _time(trial, other, stage, copy), other
                tails[stage][position] = (
                    trial.setup(stage, products[job], other) + from_start[other]
                )
    return tails


def _time(trial: Dispatcher, job: int, stage: int, copy: int) -> int:
    return int(trial.problem.machine_times[job, trial.problem.by_machine.starts[stage] + copy])


def _wait(trial: Dispatcher, job: int, stage: int) -> int:
    return 0 if trial.problem.waits is None else int(trial.problem.waits[job, stage])
