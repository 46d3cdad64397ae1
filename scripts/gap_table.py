"""Print the proven gap on two-machine instances. The defaults take ten minutes."""

import argparse
import statistics

import gpu_aco


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, nargs="+", default=[50, 100, 200, 500, 1000, 5000])
    parser.add_argument("--family", default="uniform")
    parser.add_argument("--instances", type=int, default=10)
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    print("| Jobs | Mean gap | Worst gap |\n|---:|---:|---:|")
    for jobs in options.jobs:
        gaps = []
        for seed in range(1, options.instances + 1):
            instance = gpu_aco.generate(jobs, family=options.family, seed=seed)
            gaps.append(gpu_aco.solve(instance, time_limit=options.time_limit, seed=1).gap)
        print(f"| {jobs:,} | {statistics.mean(gaps):.3%} | {max(gaps):.3%} |", flush=True)


if __name__ == "__main__":
    main()
