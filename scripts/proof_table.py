"""Print what the proofs achieve, a row for each claim. Run it on two quiet cores.

All rows take about 25 minutes, and `--sample 1` about three.
"""

import argparse
import itertools
import statistics
from collections.abc import Iterator

import gpu_aco
from gpu_aco import Result
from gpu_aco._base.choices import FAMILIES

Row = tuple[str, str]


class Trials:
    def __init__(self, sample: int, scale: float, threads: int) -> None:
        self.sample, self._scale, self._threads = sample, scale, threads

    def solve(
        self, shop: gpu_aco.Instance, objective: str, seconds: float | None, proofs: bool = True
    ) -> Result:
        return gpu_aco.solve(
            shop,
            objective=objective,
            time_limit=seconds and seconds * self._scale,
            seed=1,
            backend="cpu",
            threads=self._threads,
            parameters={"proofs": proofs},
        )

    def taillard(self, sizes: range, flow: str | None = None) -> Iterator[gpu_aco.Instance]:
        for size, index in itertools.product(sizes, range(1, self.sample + 1)):
            yield gpu_aco.read(f"ta{10 * size + index:03}", flow=flow)

    def generated(
        self, jobs: int, machines: int, family: str = "uniform"
    ) -> list[gpu_aco.Instance]:
        seeds = range(1, self.sample + 1)
        return [gpu_aco.generate(jobs, machines, family=family, seed=seed) for seed in seeds]


def proved(results: list[Result]) -> str:
    seconds = [result.seconds for result in results if result.stop_reason == "optimal"]
    quick, slowest = sum(x <= 2 for x in seconds), max(seconds, default=0)
    return (
        f"{len(seconds)} of {len(results)} proved, {quick} within 2 s, the last at {slowest:.1f} s"
    )


def makespan(trials: Trials) -> Iterator[Row]:
    results = [trials.solve(shop, "makespan", 10) for shop in trials.taillard(range(12))]
    yield "Taillard makespan, 10 s", proved(results)


def no_wait(trials: Trials) -> Iterator[Row]:
    results = [trials.solve(shop, "makespan", 10) for shop in trials.taillard(range(12), "no-wait")]
    yield "Taillard no-wait makespan, 10 s", proved(results)


def flowtime(trials: Trials) -> Iterator[Row]:
    results = [trials.solve(shop, "flowtime", 30) for shop in trials.taillard(range(2))]
    yield "Taillard flowtime, 20 x 5 and 20 x 10, 30 s", proved(results)


def small(trials: Trials) -> Iterator[Row]:
    shops = [shop for family in FAMILIES for shop in trials.generated(15, 10, family)]
    results = [trials.solve(x, name, None) for x in shops for name in ("flowtime", "makespan")]
    yield "15 x 10, every family, either objective, no limit given", proved(results)


def two_machines(trials: Trials) -> Iterator[Row]:
    for jobs in (40, 50, 500, 1000, 5000):
        results = [trials.solve(shop, "flowtime", 10) for shop in trials.generated(jobs, 2)]
        worst = max(result.gap or 0 for result in results)
        yield f"Two machines, {jobs:,} jobs, 10 s", f"worst gap {worst:.3%}; {proved(results)}"


def cost_of_proofs(trials: Trials) -> Iterator[Row]:
    for objective in ("flowtime", "makespan"):
        shops = itertools.islice(trials.taillard(range(5, 12, 3)), 0, None, 3)
        pairs = [
            [trials.solve(x, objective, 10, on).objective for on in (True, False)] for x in shops
        ]
        change = statistics.mean(ours / without - 1 for ours, without in pairs)
        yield f"Taillard {objective}, 50 to 500 x 20, 10 s", f"{change:+.3%} against no proofs"


def main() -> None:
    claims = (makespan, no_wait, flowtime, small, two_machines, cost_of_proofs)
    rows = {claim.__name__.replace("_", "-"): claim for claim in claims}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=list(rows), default=list(rows))
    parser.add_argument("--sample", type=int, choices=range(1, 11), default=10, help="of each size")
    parser.add_argument("--scale", type=float, default=1, help="multiplies every time limit")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    trials = Trials(options.sample, options.scale, options.threads)
    print("| Work | Result |\n| --- | --- |")
    for name in options.rows:
        for work, result in rows[name](trials):
            print(f"| {work} | {result} |", flush=True)


if __name__ == "__main__":
    main()
