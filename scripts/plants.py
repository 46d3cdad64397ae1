"""Seeded plants, as the dictionaries of JSON format 3, and the baseline that solves them."""

import hashlib
import math
import random
import subprocess
import tempfile
from pathlib import Path
from typing import Any

Shop = dict[str, Any]
FEATURES = ("setups", "unlike", "waits")
DAY = 480


def own(entry: Any, copy: int) -> Any:
    """One machine's part of a stage's entry, which is shared unless it is a list."""
    return entry[copy] if isinstance(entry, list) else entry


def plant(jobs: int, seed: int, features: tuple[str, ...] = ("setups",), stages: int = 5) -> Shop:
    """Lots of ten products, due at the ends of days, through stages of one to three machines."""
    rng, kinds = random.Random(seed), range(10)
    copies = [rng.randint(1, 3) for _ in range(stages)]
    rates = [
        [
            None
            if 0 < s < stages - 1 and rng.random() < 0.25
            else rng.uniform(0.5, 1.5) * copies[s]
            for s in range(stages)
        ]
        for _ in kinds
    ]
    products = [rng.choice(kinds) for _ in range(jobs)]
    amounts = [math.exp(rng.gauss(3.4, 0.7)) for _ in range(jobs)]
    times: list[list[Any]] = [
        [r and round(5 + r * x) for r in rates[k]] for k, x in zip(products, amounts, strict=True)
    ]
    span = max(sum(row[s] or 0 for row in times) // copies[s] for s in range(stages))
    shop: Shop = {"format_version": 3, "overtaking": True, "times": times, "copies": copies}
    shop["due"] = [(1 + int(rng.uniform(0.1, 1) * span) // DAY) * DAY for _ in range(jobs)]
    shop["weights"] = [rng.choice((1, 1, 1, 3)) for _ in range(jobs)]
    for feature in features:
        if feature == "setups":  # colour at the second stage, and size at the fourth
            differ = {1: lambda a, b: a % 3 != b % 3, 3: lambda a, b: a // 3 != b // 3}
            shop["products"] = products
            shop["setups"] = [
                [[30 * copies[s] * (s in differ and differ[s](a, b)) for b in kinds] for a in kinds]
                for s in range(stages)
            ]
        elif feature == "unlike":  # a product has one machine, and may be able to use others
            for s in (s for s in range(stages) if copies[s] > 1):
                slow = [
                    [
                        rng.uniform(0.6, 1.3) if c == k % copies[s] or rng.random() < 0.6 else None
                        for c in range(copies[s])
                    ]
                    for k in kinds
                ]
                for row, k in zip(times, products, strict=True):
                    row[s] = row[s] and [x and max(round(x * row[s]), 1) for x in slow[k]]
        elif feature == "waits":  # a third of the jobs go out for coating
            shop["waits"] = [
                [rng.choice((0, 0, 600)) * (s == 2 and row[s] is not None) for s in range(stages)]
                for row in times
            ]
            shop["due"] = [due + DAY for due in shop["due"]]
        else:
            raise ValueError(f"unknown feature {feature!r}: choose from {', '.join(FEATURES)}")
    return shop


def dispatcher(shop: Shop, objective: str, seconds: float, seed: int = 1) -> int:
    """What dispatcher.cpp reaches. It knows unlike machines, skips, waits, setups and dates."""
    source = Path(__file__).with_name("dispatcher.cpp")
    program = (
        Path(tempfile.gettempdir())
        / f"dispatcher-{hashlib.sha256(source.read_bytes()).hexdigest()[:8]}"
    )
    if not program.exists():
        subprocess.run(
            ["g++", "-O3", "-march=native", "-std=c++17", source, "-o", program], check=True
        )
    times, jobs, stages = shop["times"], len(shop["times"]), len(shop["times"][0])
    copies, setups = shop.get("copies", [1] * stages), shop.get("setups", [[[0]]] * stages)
    words = [jobs, stages, ("flowtime", "makespan", "tardiness").index(objective), len(setups[0])]
    words += [sum(copies[:s]) for s in range(stages + 1)]
    words += [
        -1 if own(t, c) is None else own(t, c)
        for row in times
        for t, n in zip(row, copies, strict=True)
        for c in range(n)
    ]
    words += [wait or 0 for row in shop.get("waits", [[0] * stages] * jobs) for wait in row]
    words += (
        shop.get("weights", [1] * jobs)
        + shop.get("due", [0] * jobs)
        + shop.get("release", [0] * jobs)
    )
    words += shop.get("products", range(jobs)) if "setups" in shop else [0] * jobs
    for matrix, mounted in zip(setups, shop.get("mounted", [None] * stages), strict=True):
        words += [x for row in matrix for x in row] + (
            [0] * len(matrix) if mounted is None else matrix[mounted]
        )
    printed = subprocess.check_output(
        [program, str(seconds), str(seed)], input=" ".join(map(str, words)), text=True
    )
    return int(printed.split()[0])
