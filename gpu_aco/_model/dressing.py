"""Seeded constraints for a generated instance, sized so that they bind."""

import random
from collections.abc import Callable, Iterable
from typing import Any

from gpu_aco._base.checks import require_choice
from gpu_aco._base.choices import FEATURES
from gpu_aco._base.errors import InputError
from gpu_aco._model.instance import Instance

_Draw = Callable[[int, int], int]
Keywords = dict[str, Any]
_MOST_PRODUCTS = 12
# These bring copies with them, and whatever else they need.
_OF_SEVERAL_MACHINES = {"unlike": (), "own-ready": (), "own-mounted": ("setups",), "own-breaks": ()}


def dressed(shop: Instance, features: str | Iterable[str], seed: int) -> Instance:
    """Each feature draws from its own sequence, so that adding one changes no other."""
    listed = features.split(",") if isinstance(features, str) else features
    if not isinstance(listed, Iterable):
        raise InputError(f"features must be a list of names, not {features!r}")
    wanted = {str(feature).strip().replace("_", "-") for feature in listed} - {""}
    for feature in sorted(wanted):
        require_choice("a feature", feature, FEATURES)
    if {"blocking", "no-wait"} <= wanted:
        raise InputError("a flow is either blocking or no-wait")
    if "mounted" in wanted and "setups" not in wanted:
        raise InputError("the feature mounted needs setups")
    for feature in sorted(wanted.intersection(_OF_SEVERAL_MACHINES)):
        wanted |= {"copies", *_OF_SEVERAL_MACHINES[feature]}
    if not (chosen := [feature for feature in FEATURES if feature in wanted]):
        return shop
    keywords: Keywords = {"times": shop.ticks.tolist(), "name": "+".join([shop.name, *chosen])}
    for feature in chosen:
        keywords |= _drawn(feature, shop, keywords, draws(random.Random(f"{seed} {feature}")))
    return shop.replace(**keywords)


def draws(rng: random.Random) -> _Draw:
    """Python promises a stable sequence for random() alone, not for randint()."""
    return lambda low, high: low + int(rng.random() * (high - low + 1))


def _drawn(feature: str, shop: Instance, so_far: Keywords, draw: _Draw) -> Keywords:
    """The feature's keywords. Copies, skips and unlike machines change the times so far."""
    jobs, machines, times = range(shop.jobs), range(shop.machines), so_far["times"]
    counts = so_far.get("copies", ())
    mean = int(shop.ticks.sum()) // shop.ticks.size
    span = mean * (shop.jobs + shop.machines)
    kinds = range(max(2, min(shop.jobs // 3, _MOST_PRODUCTS)))

    def breaks_from(start: int) -> list[list[int]]:
        return [[at, at + draw(1, 2 * mean)] for at in range(start, 2 * span, 9 * mean)]

    match feature:
        case "weights":
            return {feature: [draw(1, 9) for _ in jobs]}
        case "due":
            return {feature: [draw(span // 4, span) for _ in jobs]}
        case "release":
            return {feature: [draw(0, span // 2) for _ in jobs]}
        case "ready":
            return {feature: [draw(0, 3 * mean) for _ in machines]}
        case "setups":
            tables = [[[draw(1, mean) * (a != b) for b in kinds] for a in kinds] for _ in machines]
            return {feature: tables, "products": [draw(0, kinds[-1]) for _ in jobs]}
        case "mounted":
            return {feature: [draw(0, kinds[-1]) for _ in machines]}
        case "after":
            return {feature: [[draw(0, j - 1)] if j and not draw(0, 3) else [] for j in jobs]}
        case "first":
            return {feature: jobs[:2]}
        case "copies":
            copies = [draw(1, 3) for _ in machines]
            for row in times:  # so that the stages stay in balance
                row[:] = [time and time * count for time, count in zip(row, copies, strict=True)]
            return {feature: copies}
        case "skips":
            for row in times:
                kept = draw(0, machines[-1])
                row[:] = [t if m == kept or draw(0, 3) else None for m, t in enumerate(row)]
            return {}
        case "breaks":
            return {feature: [*map(breaks_from, [draw(mean, 4 * mean) for _ in machines])]}
        case "overtaking":
            return {feature: True}
        case "unlike":
            for row in times:
                row[:] = [t and _unlike(t, n, draw) for t, n in zip(row, counts, strict=True)]
            return {}
        case "own-ready":
            return {"ready": [[draw(0, 3 * mean) for _ in range(n)] for n in counts]}
        case "own-mounted":
            return {"mounted": [[draw(0, kinds[-1]) for _ in range(n)] for n in counts]}
        case "own-breaks":
            return {
                "breaks": [[breaks_from(draw(mean, 9 * mean)) for _ in range(n)] for n in counts]
            }
        case "waits":
            return {feature: [[draw(0, 1) * draw(1, 3 * mean) for _ in machines] for _ in jobs]}
        case "max-waits":
            waits = so_far.get("waits", [[0] * shop.machines] * shop.jobs)
            limits = [[None if draw(0, 1) else x + draw(0, mean) for x in row] for row in waits]
            return {"max_waits": limits}
        case "sublots":
            return {feature: [draw(1, 4) for _ in jobs]}
        case "unbroken":
            return {feature: [machine % 2 == 0 for machine in machines]}
    return {"flow": feature}


def _unlike(time: int, machines: int, draw: _Draw) -> list[int | None]:
    """One machine can always take the job, and each of the others three times in four."""
    sure = draw(0, machines - 1)
    return [
        max(time * draw(60, 140) // 100, 1) if copy == sure or draw(0, 3) else None
        for copy in range(machines)
    ]
