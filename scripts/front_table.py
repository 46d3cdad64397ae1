"""Measure fronts against stored ones, and against weighted solves at equal time.

python scripts/front_table.py stored FOLDER     # with own_fronts.csv, and its instances
python scripts/front_table.py weighted ta041 ta051 ta071 ta081 ta101
"""

import argparse
import csv
from collections import defaultdict
from pathlib import Path

import numpy as np

import gpu_aco

SHARES = (0, 0.25, 0.5, 0.75, 1)  # towards the makespan, in units of each objective's range


def values_of(front: gpu_aco.Front) -> np.ndarray:
    return np.array([point.values for point in front.points])


def stored(folder: str, names: list[str], seconds: float, **options: int) -> None:
    fronts = defaultdict(list)
    for row in csv.DictReader((Path(folder) / "own_fronts.csv").read_text().splitlines()):
        if not names or row["instance"] in names:
            point = int(row["makespan"]), int(row["second"])
            fronts[row["instance"], row["second_objective"]].append(point)
    print(
        "| Instance | Against | Their points | Unmatched | Beaten | Ours |\n" + "| --- " * 6 + "|"
    )
    for (name, second), points in fronts.items():
        shop = gpu_aco.read(Path(folder) / f"{name}.txt.gz")
        ours = values_of(gpu_aco.front(shop, ("makespan", second), time_limit=seconds, **options))
        matched = np.array([(ours <= point).all(axis=1).any() for point in points])
        equal = np.array([(ours == point).all(axis=1).any() for point in points])
        cells = name, second, len(points), (~matched).sum(), (matched & ~equal).sum(), len(ours)
        print("|", " | ".join(map(str, cells)), "|", flush=True)


def hypervolume(values: np.ndarray, corner: np.ndarray) -> float:
    firsts, seconds = values[np.lexsort(values.T[::-1])].T
    heights = corner[1] - np.minimum.accumulate(seconds)
    return float(np.diff(firsts, append=corner[0]) @ heights)


def weighted(names: list[str], seconds: float, **options: int) -> None:
    print("| Instance | Points | Hypervolume, against the solves' | Gap under each one's weights |")
    print("| --- " * 4 + "|")
    for name in names:
        shop, each = gpu_aco.read(name), seconds / len(SHARES)
        ours = values_of(gpu_aco.front(shop, time_limit=seconds, **options))
        spans, theirs, gaps = np.ptp(ours, axis=0) + 1, [], []
        for share in SHARES:
            rates = np.array([1 - share, share]) / spans
            u, v = np.round(rates / rates.sum(), 4).tolist()
            result = gpu_aco.solve(shop, u=u, v=v, time_limit=each, **options)
            theirs.append((result.flowtime, result.makespan))
            gaps.append(f"{(ours @ (u, v)).min() / result.objective - 1:+.2%}")
        both = np.vstack([ours, theirs])
        corner = both.max(axis=0) + 0.1 * np.ptp(both, axis=0)
        ratio = hypervolume(ours, corner) / hypervolume(np.array(theirs), corner)
        print(f"| {name} | {len(ours)} | {ratio - 1:+.1%} | {', '.join(gaps)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("against", choices=["stored", "weighted"])
    parser.add_argument("names", nargs="+")
    parser.add_argument("--time-limit", type=float, help="default: 10 and 20")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    options = {"threads": given.threads, "seed": given.seed}
    if given.against == "stored":
        stored(given.names[0], given.names[1:], given.time_limit or 10, **options)
    else:
        weighted(given.names, given.time_limit or 20, **options)


if __name__ == "__main__":
    main()
