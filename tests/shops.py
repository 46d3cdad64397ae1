"""The shop model as plain code that shares nothing with the product, and seeded shops.

A shop is the dictionary that a JSON instance holds. The plain model knows FORMAT_2.
"""

import itertools
import random
from collections.abc import Callable, Iterable
from typing import Any

import gpu_aco
from gpu_aco._steps.problem import Feature

Shop = dict[str, Any]
FORMAT_2 = (
    *("weights", "due", "release", "ready", "setups", "mounted", "after", "first"),
    *("blocking", "no-wait", "copies", "skips", "breaks"),
)
# A new Feature is in here at once, and fails the tests until it can be drawn.
FEATURES = (*FORMAT_2, *(x.listed() for x in Feature if x.listed() not in FORMAT_2))
OF_A_REPLAN = ("pinned", "usual-copy")  # which no file holds: bounds/cases.py draws them
NEEDS = {
    "mounted": ("setups",),
    "unlike": ("copies",),
    "own-ready": ("copies",),
    "own-mounted": ("copies", "setups"),
    "own-breaks": ("copies",),
    "unbroken": ("breaks",),
    "usual-copy": ("copies",),
}
_WITHOUT_BUFFERS = {*FORMAT_2[:8], "waits"}


def work(start: int, duration: int, breaks: list[list[int]]) -> int:
    """When work that may begin at `start` ends. It pauses over the sorted, disjoint breaks."""
    for begin, end in breaks:
        if duration == 0 or start + duration <= begin:
            break
        if start < end:
            start, duration = end, duration - max(begin - start, 0)
    return start + duration


def completions(shop: Shop, order: list[int]) -> list[int]:
    """Each job's completion time, by row, for a zero-based order."""
    times, flow = shop["times"], shop.get("flow", "buffered")
    jobs, machines = len(times), len(times[0])
    if sorted(order) != list(range(jobs)):
        raise ValueError("the order is not a permutation of the jobs")
    if not allowed(shop, order):
        raise ValueError("the order breaks `first` or `after`")
    ready, copies = shop.get("ready", [0] * machines), shop.get("copies", [1] * machines)
    products, breaks = shop.get("products", range(jobs)), shop.get("breaks", [[]] * machines)
    free = [[ready[i]] * copies[i] for i in range(machines)]
    last = [
        [held] * n for held, n in zip(shop.get("mounted", [None] * machines), copies, strict=True)
    ]

    def set_up(machine: int, copy: int, job: int) -> int:
        held = last[machine][copy]
        needed = (
            0
            if held is None or "setups" not in shop
            else shop["setups"][machine][held][products[job]]
        )
        return work(free[machine][copy], needed, breaks[machine])

    done = [0] * jobs
    for job in order:
        now = shop.get("release", [0] * jobs)[job]
        if flow == "no-wait":
            now = max(now, *(set_up(i, 0, job) - sum(times[job][:i]) for i in range(machines)))
        for machine, duration in enumerate(times[job]):
            if duration is None:
                continue
            now, _, copy = min(
                (
                    work(max(now, set_up(machine, c, job)), duration, breaks[machine]),
                    -free[machine][c],
                    c,
                )
                for c in range(copies[machine])
            )
            if flow == "blocking" and machine + 1 < machines:
                now = max(now, set_up(machine + 1, 0, job))
            free[machine][copy], last[machine][copy] = now, products[job]
        done[job] = now
    return done


def allowed(shop: Shop, order: list[int]) -> bool:
    place, first = {job: k for k, job in enumerate(order)}, shop.get("first", [])
    return list(order[: len(first)]) == first and all(
        place[earlier] < place[job]
        for job, before in enumerate(shop.get("after", []))
        for earlier in before
    )


def value(shop: Shop, order: list[int], objective: str) -> int:
    return value_of(shop, completions(shop, order), objective)


def value_of(shop: Shop, done: list[int], objective: str) -> int:
    weights, dues = shop.get("weights", [1] * len(done)), shop.get("due", [None] * len(done))
    late = [0 if due is None else max(end - due, 0) for end, due in zip(done, dues, strict=True)]
    if objective in ("makespan", "max-tardiness"):
        return max(done if objective == "makespan" else late)
    terms = {"flowtime": done, "tardiness": late, "late-jobs": [t > 0 for t in late]}[objective]
    return sum(weight * term for weight, term in zip(weights, terms, strict=True))


def dress(family: str, jobs: int, machines: int, seed: int, features: tuple[str, ...]) -> Shop:
    """A generated instance with some of FEATURES."""
    times: list[list[Any]] = gpu_aco.generate(
        jobs, machines, family=family, seed=seed
    ).ticks.tolist()
    draw = random.Random(seed + 1).randint
    mean = sum(map(sum, times)) // (jobs * machines)
    span, kinds = mean * (jobs + machines), max(2, min(jobs // 3, 12))
    shop: Shop = {"format_version": 2, "times": times}

    def pauses() -> list[list[int]]:
        starts = range(draw(mean, 4 * mean), 2 * span, 9 * mean)
        return [[start, start + draw(1, 2 * mean)] for start in starts]

    def by_machine(entry: Callable[[], Any]) -> list[list[Any]]:
        return [[entry() for _ in range(count)] for count in shop["copies"]]

    for feature in features:
        if feature not in FORMAT_2:
            shop["format_version"] = 3
        if "copies" in NEEDS.get(feature, ()):
            shop["copies"][0] = max(shop["copies"][0], 2)
        if feature == "weights":
            shop[feature] = [draw(1, 9) for _ in range(jobs)]
        elif feature == "due":
            shop[feature] = [draw(span // 4, span) for _ in range(jobs)]
        elif feature == "release":
            shop[feature] = [draw(0, span // 2) for _ in range(jobs)]
        elif feature == "ready":
            shop[feature] = [draw(0, 3 * mean) for _ in range(machines)]
        elif feature == "setups":
            shop["products"] = [draw(0, kinds - 1) for _ in range(jobs)]
            shop[feature] = [
                [[draw(1, mean) * (a != b) for b in range(kinds)] for a in range(kinds)]
                for _ in range(machines)
            ]
        elif feature == "mounted":
            shop[feature] = [draw(0, kinds - 1) for _ in range(machines)]
        elif feature == "after":
            shop[feature] = [
                [draw(0, job - 1)] if job and not draw(0, 3) else [] for job in range(jobs)
            ]
        elif feature == "first":
            shop[feature] = [0, 1]
        elif feature in ("blocking", "no-wait"):
            shop["flow"] = feature
        elif feature == "copies":
            shop[feature] = [draw(1, 3) for _ in range(machines)]
            shop["times"] = times = [
                [t and t * n for t, n in zip(row, shop[feature], strict=True)] for row in times
            ]
        elif feature == "skips":
            for row in times:
                kept = draw(0, machines - 1)
                row[:] = [t if i == kept or draw(0, 3) else None for i, t in enumerate(row)]
        elif feature == "breaks":
            starts = [range(draw(mean, 4 * mean), 2 * span, 9 * mean) for _ in range(machines)]
            shop[feature] = [
                [[start, start + draw(1, 2 * mean)] for start in row] for row in starts
            ]
        elif feature == "overtaking":
            shop[feature] = True
        elif feature == "unlike":
            for row, (stage, count) in itertools.product(times, enumerate(shop["copies"])):
                if (time := row[stage]) is not None and count > 1:
                    others = [
                        draw(time // 2, 2 * time) if draw(0, 3) else None for _ in range(count)
                    ]
                    others[draw(0, count - 1)] = time
                    row[stage] = others
        elif feature == "own-ready":
            shop["ready"] = by_machine(lambda: draw(0, 3 * mean))
        elif feature == "own-mounted":
            shop["mounted"] = by_machine(lambda: draw(0, kinds - 1) if draw(0, 3) else None)
        elif feature == "own-breaks":
            shop["breaks"] = by_machine(pauses)
        elif feature == "waits":
            shop[feature] = [
                [0 if time is None or draw(0, 1) else draw(1, 3 * mean) for time in row]
                for row in times
            ]
        elif feature == "max-waits":
            shop["max_waits"] = [
                [wait + draw(0, mean // 2) if draw(0, 1) else None for wait in row]
                for row in shop.get("waits", [[0] * machines] * jobs)
            ]
        elif feature == "sublots":
            shop[feature] = [draw(1, 4) for _ in range(jobs)]
        elif feature == "unbroken":
            shop[feature] = [not stage or bool(draw(0, 1)) for stage in range(machines)]
        else:
            raise ValueError(f"there is no way to draw the feature {feature!r}")
    return shop


def instance_of(shop: Shop) -> gpu_aco.Instance:
    return gpu_aco.Instance(**{key: x for key, x in shop.items() if key != "format_version"})


def with_needs(features: Iterable[str]) -> tuple[str, ...]:
    """The features and those that they need, in an order in which they can be drawn."""
    wanted = {each for feature in features for each in (feature, *NEEDS.get(feature, ()))}
    return tuple(feature for feature in FEATURES if feature in wanted)


def combine(features: Iterable[str]) -> bool:
    """Whether the model allows them in one shop."""
    wanted = set(with_needs(features))
    if flows := wanted & {"blocking", "no-wait"}:
        return len(flows) == 1 and wanted - flows <= _WITHOUT_BUFFERS
    return not {"overtaking", "max-waits"} <= wanted


def singles_and_pairs(among: Iterable[str] = FEATURES) -> list[tuple[str, ...]]:
    pairs = itertools.combinations_with_replacement(among, 2)
    return list(dict.fromkeys(with_needs(pair) for pair in pairs if combine(pair)))


def some_features(seed: int, among: Iterable[str] = FORMAT_2) -> tuple[str, ...]:
    """A seeded combination that the model allows."""
    rng = random.Random(seed)
    chosen = [feature for feature in among if rng.random() < 0.45]
    flow = tuple(filter(None, [rng.choice(["blocking", "no-wait", None, None, None])]))
    kept: list[str] = []
    for feature in (x for x in chosen if x not in ("blocking", "no-wait")):
        if set(NEEDS.get(feature, ())) <= set(kept) and combine([*kept, feature, *flow]):
            kept.append(feature)
    return (*kept, *flow)


def objectives_of(shop: Shop) -> list[str]:
    dated = ["tardiness", "late-jobs", "max-tardiness"] if "due" in shop else []
    return ["flowtime", "makespan", *dated]
