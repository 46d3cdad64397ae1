"""From the words of a benchmark's command line to shops, objectives and best-known values."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import plants

import gpu_aco
from gpu_aco._base.choices import FAMILIES

_FLOWS = {"blocking": "blocking", "nowait": "no-wait"}
_MIXED = {
    "uniform:100:10:7:weights,due,release,setups": "tardiness",
    "near-twins:150:6:7:due,setups": "tardiness",
    "two-kinds:200:8:7:weights,due": "tardiness",
    "lots:80:8:7:due,release,blocking": "tardiness",
    "bottleneck:300:5:7:weights,release": "flowtime",
    "near-twins:120:10:7:weights,setups": "flowtime",
    "job-correlated:200:10:7:weights,no-wait": "flowtime",
    "two-kinds:100:10:7:setups,blocking": "makespan",
    "skewed:150:8:7:release,setups": "makespan",
    "near-twins:300:6:7:blocking": "makespan",
}
# Plain, structured and constrained shops under each objective, for ablation.py.
_PARTS = {
    "uniform:100:10:11": "flowtime",
    "uniform:50:20:11": "makespan",
    "uniform:200:20:11": "makespan",
    "uniform:100:10:11:due": "tardiness",
    "two-kinds:100:10:11": "flowtime",
    "three-kinds:90:9:11": "flowtime",
    "job-correlated:60:20:11": "makespan",
    "near-twins:100:6:11:due": "tardiness",
    "uniform:100:10:11:weights,release": "flowtime",
    "uniform:100:10:11:setups": "makespan",
    "lots:80:8:11:weights,due,setups": "tardiness",
}
_PLANTS = [f"plant:60:{seed}:setups" for seed in (42, 43, 44, 47)]
_PLANTS += [f"plant:60:{seed}:setups,unlike" for seed in (42, 43, 47)]
_PLANTS += [f"plant:60:{seed}:setups,unlike,waits" for seed in (42, 48)]
_NAMED = {"mixed": _MIXED, "parts": _PARTS, "plants": dict.fromkeys(_PLANTS, "tardiness")}


class Case(NamedTuple):
    shop: gpu_aco.Instance
    objective: str
    best_known: float | None
    group: str


def cases(words: tuple[str, ...], objective: str, tables: tuple[str, ...]) -> Iterator[Case]:
    known = read_references(tables, objective)
    for word in words:
        if word in _NAMED:
            listed = _NAMED[word].items()
            yield from (Case(next(_shops(shop)), goal, None, goal) for shop, goal in listed)
            continue
        if Path(word, "best_known.csv").is_file():
            yield from _folder(Path(word))
            continue
        for shop in _shops(word):
            yield Case(shop, objective, known.get(shop.name.removesuffix("_Gap")), _size(shop))


def read_references(paths: tuple[str | Path, ...], objective: str) -> dict[str, float]:
    """The least value for each instance, from columns `best_known` or `value`."""
    least: dict[str, float] = {}
    for path in paths:
        with open(path, newline="") as file:
            for row in csv.DictReader(file):
                if row.get("objective", objective) == objective:
                    name = re.sub(r"^(\S+) (\d+) (\d+) (\d+)$", r"\1-\2x\3-\4", row["instance"])
                    value = float(row.get("best_known") or row["value"])
                    least[name] = min(value, least.get(name, value))
    return least


def read_case(folder: Path, name: str) -> gpu_aco.Instance:
    """A folder's name says what its shops have. Blocking and no-wait use Taillard's instances."""
    if flow := _FLOWS.get(folder.name.partition("_")[0]):
        return gpu_aco.read(name, flow=flow)
    weights = "weights" if folder.name.startswith("weighted") else None
    return gpu_aco.read(folder / f"{name}.txt.gz", weights=weights)._with(name=name)


def _folder(folder: Path) -> Iterator[Case]:
    objective = next(
        (word for word in ("tardiness", "flowtime") if word in folder.name), "makespan"
    )
    known = read_references((folder / "best_known.csv",), objective)
    files = sorted(path.name.removesuffix(".txt.gz") for path in folder.glob("*.txt.gz"))
    for name in files or [f"ta{number:03}" for number in range(1, 121, 10)]:
        shop = read_case(folder, name)
        yield Case(shop, objective, known[name], f"{folder.name}, {shop.jobs} jobs")


def _shops(word: str) -> Iterator[gpu_aco.Instance]:
    if span := re.fullmatch(r"ta(\d+)-ta(\d+)(?:/(\d+))?", word):
        numbers = range(int(span[1]), int(span[2]) + 1, int(span[3] or 1))
        yield from (gpu_aco.read(f"ta{number:03}") for number in numbers)
    elif word.startswith("three-kinds:"):
        yield _three_kinds(*map(int, word.split(":")[1:]))
    elif word.startswith("plant:"):
        _, jobs, seed, *features = word.split(":")
        plant = plants.plant(int(jobs), int(seed), *(tuple(x.split(",")) for x in features))
        del plant["format_version"]
        yield gpu_aco.Instance(**plant, name=word)
    elif word == "families":
        for size in ("100:10", "300:6"):
            for family in FAMILIES:
                yield from _shops(f"{family}:{size}:1")
    elif word.partition(":")[0] in FAMILIES:
        family, jobs, machines, seed, *features = word.split(":")
        shape = {"family": family, "seed": int(seed), "features": "".join(features) or ()}
        yield gpu_aco.generate(int(jobs), int(machines), **shape)
    else:
        yield from gpu_aco.read_all(word)


def _three_kinds(jobs: int, machines: int, seed: int) -> gpu_aco.Instance:
    """Each third of the jobs loads one third of the line."""
    rng, shape = np.random.default_rng(seed), (jobs, machines)
    is_loaded = np.arange(machines) * 3 // machines == np.arange(jobs)[:, None] % 3
    times = np.where(is_loaded, rng.integers(50, 101, shape), rng.integers(1, 21, shape))
    return gpu_aco.Instance(times, name=f"three-kinds-{jobs}x{machines}-{seed}")


def _size(shop: gpu_aco.Instance) -> str:
    return f"{shop.jobs} x {shop.machines}"
