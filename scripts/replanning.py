"""What it costs a replan to stay close to the earlier plan.

    python scripts/replanning.py [--seconds 2] [--seeds 1 2 3]

A quarter of the way through a plan for a generated plant, a rush order comes in, and one machine
of the stage that has most goes down for four hours. The free replan is not charged for moves.
"""

import argparse
import logging
from unittest import mock

from plants import plant

import gpu_aco
from gpu_aco._api import replanning

RUSH_JOBS, DOWN_MINUTES = 1, 240


def shop_of(content: dict, jobs: int, **changes: object) -> gpu_aco.Instance:
    by_job = ("times", "due", "weights", "products", "waits")
    keywords = {key: x[:jobs] if key in by_job else x for key, x in content.items()}
    del keywords["format_version"]
    return gpu_aco.Instance(**keywords | changes)._with(_unit="min")


def measure(jobs: int, seed: int, objective: str, overtaking: bool, seconds: float) -> str:
    features = [("setups",), ("setups", "unlike"), ("setups", "unlike", "waits")][seed % 3]
    content = plant(jobs + RUSH_JOBS, seed, features) | {"overtaking": overtaking}
    options = {"objective": objective, "time_limit": seconds, "threads": 1, "seed": 1}
    monday = gpu_aco.solve(shop_of(content, jobs), **options)
    now, copies = monday.makespan // 4, content["copies"]
    breaks = [[[] for _ in range(count)] for count in copies]
    breaks[copies.index(max(copies))][0] = [[now, now + DOWN_MINUTES]]
    content["due"][-1], content["weights"][-1] = now + 480, 3
    today = shop_of(content, jobs + RUSH_JOBS, breaks=breaks)
    close = gpu_aco.solve(today, previous=monday, now=now, **options)
    with mock.patch.object(replanning, "with_charges", lambda problem, *_: problem):
        free = gpu_aco.solve(today, previous=monday, now=now, **options)
    moved = [x.replan["moved"] / x.replan["operations_to_come"] for x in (close, free)]
    excess = close.objective - free.objective
    return (
        f"{jobs:4} {seed:4} {objective:10} {overtaking!s:6} {close.objective:9} {free.objective:9} "
        f"{excess / (free.objective or 1):+8.1%} {excess:+7} {moved[0]:6.0%} {moved[1]:6.0%}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    arguments = parser.parse_args()
    logging.getLogger("gpu_aco").setLevel(logging.ERROR)
    print("jobs seed objective  passes   replan      free   excess minutes  moved   free")
    for seed in arguments.seeds:
        jobs = (60, 90, 120)[seed // 3 % 3]
        for objective, overtaking in ("tardiness", True), ("tardiness", False), ("flowtime", True):
            print(measure(jobs, seed, objective, overtaking, arguments.seconds), flush=True)


if __name__ == "__main__":
    main()
