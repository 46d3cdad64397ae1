"""The tuned numbers of the search. docs/colony.md explains the methods that they belong to.

A change to any of them changes seeded orders, and so needs a new REVISION. *Work* is estimated
nanoseconds (work.py). *Heat* is the share of a walker's steps that make its order worse. A
*typical delay* is what it costs to delay all later jobs by the length of a typical operation.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class ScheduleParameters:
    """How effort is shared between the methods."""

    first_round: float = 16  # times the work of the run's first beam search
    first_wide_round: float = 2  # and on a GPU, where that search is slow
    growth: float = 4  # each round has this many times the work of the one before
    stretch: float = 5  # a round takes all the time left, if that is at most so many times its own
    least_round: float = 5e6  # work
    even_share: float = 0.5  # of every round but the last is split evenly, to measure each method
    leader_share: float = 0.4  # of the last round is kept for the method with the best order
    least_share: float = 0.1  # a method that has earned less of the last round gets none
    # The most of the time left that a method's first turn may take: usually, and after a round that
    # gained more than `brisk_pace` of the cost, which shows that much is still to be found.
    trial_shares: tuple[float, float] = (0.06, 0.15)
    brisk_pace: float = 0.005
    sharpness: float = 0.7  # shares follow this power of the expected gains, to hedge against noise
    memory: float = 0.3  # the weight of earlier turns in a method's pace
    remembered_pace: float = 0.02  # of the cost: the most that an earlier pace counts for
    # A method's pace counts up to the larger of a share of the cost, and so many times the latest
    # round's gain. Faster progress comes from a bad start, and does not last.
    fastest_pace: float = 0.01
    pace_ratio: float = 2
    slowest_pace: float = 0.00003  # of the cost, so that a method that has stalled keeps a chance
    # The progress at which a run's very last cooling is fitted again to the time left.
    checks: tuple[float, ...] = (0.0, 0.1, 0.3, 0.6, 0.8, 0.92)


@dataclass(frozen=True)
class BeamParameters:
    """Beam search by weights, and the learning of those weights."""

    hope: float = 1.0  # see scheduler.Method. Of all methods, this one gains most from more work
    learning_share: float = 0.45  # of a turn goes to learning, while later turns can profit from it
    last_learning_share: float = 0.12  # and of the last, but for a plain makespan, where it loses
    polish_share: float = 0.13  # of a turn goes to polishing the beam's order
    polish_heat: float = 0.02
    caution: float = 0.95  # a beam is sized for this share of its time, as a late one must narrow
    first_operations: int = 8_000_000  # jobs x machines x choices: keeps the first search short
    scout_ants: int = 8  # in a beam that tries weights on a shop with constraints
    nudge: float = 0.22  # the standard deviation of the changes to the weights that are tried
    learning_rate: float = 0.6  # of the first lesson
    slowing_lessons: int = 20  # the rate falls with the root of 1 + lessons / this
    largest_weight: float = 12
    variety: float = 0.1  # of a nudge is added to each search, or equal widths would repeat
    trial_ratio: int = 12  # guides that compete are tried with one ant in so many
    # The targets that are tried for a plain makespan: a factor on the best makespan, and one on
    # the margin that is kept below the target while many jobs are still open.
    targets: tuple[tuple[float, float], ...] = ((1, 1), (0.994, 1), (1, 0.4), (1.006, 0.2))


@dataclass(frozen=True)
class TrailParameters:
    """The pheromone trails, and the ants that follow them."""

    hope: float = 0.8
    trial_shares: tuple[float, float] = (0.12, 0.45)  # more than others', as training lasts
    training_orders: int = 200  # until so many are deposited, a wide beam would be wasted
    narrow_ants: int = 8  # in a beam that only trains the trails. Wider ones teach no more
    colonies: int = 7  # such beams at once on a GPU, where they take no longer than one
    widest: int = 1 << 15  # the memory cap counts a plain shop's ants, and these are larger
    wide_searches: int = 18  # a wide beam takes at most a turn's work over this
    training_ratio: float = 0.8  # the work of the narrow beams before a wide one, over its work
    narrow_searches: tuple[int, int] = (4, 40)  # and the fewest and most of those
    longest_training: float = 60e9  # work. Beyond it, one deposit would hold up a Ctrl-C
    # What successive wide beams pay, in typical delays, for each position between a job and its
    # place in the best order.
    holds: tuple[float, ...] = (0, 0.0002, 0.0008, 0, 0.003, 0.012)
    periods: int = 32  # about so many at their full length. Finer ones did no better
    taper: int = 8  # a period has at most one position for this many to the order's nearer end
    price_memory: int = 300  # orders that prices are a mean of. With few, prices swing
    evaporation: float = 0.05  # of the losses, for each order
    loss_rise: float = 0.01  # in typical delays: the most that one order pulls a loss up by
    loss_lead: int = 3  # a loss is never more than so many such rises above the latest order's
    probe_delay: float = 1 / 8  # of a typical operation: the delay by which prices are measured
    temperature: float = 0.015  # in typical delays: softens the assignment of jobs to periods


@dataclass(frozen=True)
class AnnealingParameters:
    """Simulated annealing of whole orders."""

    hope: float = 0.5
    # A population starts behind a beam and gains for longer, so it is sure of this share of the
    # last round: a bred one on a short order, and a GPU's walkers on a shop with constraints.
    head_start: float = 0.6
    full_heat: float = 0.35  # where a long cooling begins
    final_heat: float = 0.02  # and where it ends
    least_fall: float = 4  # a mild cooling still divides its heat by this
    fewest_steps: float = 1  # for each pair of jobs, for a long cooling to come back down
    ample_steps: int = 100  # for each pair of jobs. With fewer, a long cooling runs colder,
    coldest_scale: float = 0.15  # down to this share of its heat
    least_temperature: float = 0.1  # in typical delays, at the start of a long cooling
    least_temperature_fall: float = 0.02  # and the share of that which is left at its end
    feedback: float = 0.3  # the power of a miss in heat by which the temperature is corrected
    worst_miss: float = 4  # as a ratio: a larger one is noise
    quench_from: float = 0.96  # from this progress on, the temperature falls without feedback,
    quench_fall: float = 0.1  # to this share
    locality: float = 0.5  # the power of a position's pressure that its temperature follows
    restarts: int = 8  # times in a cooling that the worse half of the walkers copy the better
    pieces: int = 30  # a cooling has at least so many iterations,
    longest_piece: int = 12_000_000  # of at most this work
    polishes: int = 3  # mild coolings in a turn of polishing
    first_polish_heat: float = 0.02
    least_polish_heat: float = 0.001
    hotter: float = 1.5  # the factor on that heat when walkers got back to their starting cost,
    cooler: float = 0.6  # and when they did not


@dataclass(frozen=True)
class BreedingParameters:
    """The memetic algorithm for the makespan of a plain shop."""

    # Temperatures are in standard deviations of the times, less their job's and machine's means.
    founder_temperature: float = 0.18
    child_temperature: float = 0.085
    end_temperature: float = 0.055  # both cool to this,
    quench_temperature: float = 0.01  # and then have one sweep at this
    generations: int = 300  # is aimed for, by the number of sweeps that a child gets,
    sweeps: tuple[int, int] = (24, 256)  # within these limits
    fewest_generations: int = 40  # with less time, annealing one order does better
    founder_sweeps: int = 4  # times a child's
    spacing: float = 0.1  # of the jobs: how far apart members are kept at first
    spacing_power: float = 2  # by which that falls: most gains come from crossing near kin
    jobs_a_machine: int = 3  # with up to so many, it has annealing's head start
    joining: float = 0.3  # the progress at which the best order so far joins the population
    tournament: int = 3  # a mother is the best of so many members
    mutants: int = 4  # one child in so many has a job near an end swapped with any other,
    end_positions: int = 2  # and near means within so many positions
    most_members: int = 128  # and children judged at once: each pair is compared, on one core
    most_operations: int = 50_000  # of a shop: a pack of walkers takes 192 bytes for each


SCHEDULE, BEAM, TRAILS = ScheduleParameters(), BeamParameters(), TrailParameters()
ANNEALING, BREEDING = AnnealingParameters(), BreedingParameters()
