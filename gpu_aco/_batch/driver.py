"""Plans a batch, runs what is left of it, and records each outcome."""

import dataclasses
import functools
import logging
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import TYPE_CHECKING

from gpu_aco._base.checks import require_count
from gpu_aco._base.errors import InputError
from gpu_aco._base.public import public
from gpu_aco._base.text import counted, printable
from gpu_aco._batch import items as sourcing
from gpu_aco._batch.backlog import Backlog
from gpu_aco._batch.cluster import connect, run_on_cluster
from gpu_aco._batch.crew import Crew
from gpu_aco._batch.folder import FAILURES, RESULTS, SUMMARY, Folder, Line
from gpu_aco._batch.items import Item, Source
from gpu_aco._batch.local import run_locally
from gpu_aco._batch.summary import read_best_known, write_summary
from gpu_aco._batch.task import Outcome
from gpu_aco._files.read.reading import Broken, Reading
from gpu_aco._files.write.destination import check_not_in_use
from gpu_aco._model.instance import Instance
from gpu_aco._search.options import Options

if TYPE_CHECKING:
    from distributed import Client

Given = str | os.PathLike[str] | Instance
_SHOPS_IN_MEMORY = 16 * 10**6  # bytes
_log = logging.getLogger("gpu_aco")


@public
@dataclass
class BatchResult:
    """What one call of `batch` did.

    Attributes
    ----------
    folder
        Where the results and the summary are.
    solved, reused
        How many items this call solved, and how many it found in the folder.
    failures
        For each item that failed, its source, instance, run and error.
    interrupted
        Whether Ctrl-C ended it. The same call carries on.
    """

    folder: Path
    solved: int = 0
    reused: int = 0
    failures: list[Line] = field(default_factory=list)
    interrupted: bool = False

    def results(self) -> Iterator[Line]:
        """The lines of results.jsonl, one at a time.

        Returns
        -------
        Iterator of dict
            For each item, `Result.to_dict(brief=True)` with its source and run.

        Raises
        ------
        InputError
            If a line is damaged.
        """
        return Folder(self.folder).results()


def batch(
    sources: Given | Iterable[Given],
    output: str | os.PathLike[str],
    *,
    runs: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    client: "Client | None" = None,
    best_known: str | os.PathLike[str] | None = None,
    instance: str | int | None = None,
    reading: dict[str, object] | None = None,
    progress: Callable[[int, int], object] | None = None,
    **options: object,
) -> BatchResult:
    """Solve every instance of `sources` into the folder `output`, skipping what it already holds.

    Parameters
    ----------
    sources
        Files, folders, globs, Taillard names or ranges, and Instances.
    output
        The batch's folder.
    runs
        How many seeds each instance gets.
    workers, scheduler, client
        At most one of: a number of local processes, a Dask scheduler's address, a Dask client.
    best_known
        A CSV of values for the summary to compare with.
    instance, reading
        Which instance to take from a file of several, and the options of `read`.
    progress
        Called with the items done and their total, after each item.
    **options
        The search options of `solve`.

    Returns
    -------
    BatchResult
        The counts and the failures. An item that fails raises nothing.

    Raises
    ------
    InputError
        If an option is wrong, or the folder is in use or holds results for other options.
    BackendError
        If the scheduler cannot be reached, or CUDA is required and unusable.
    """
    search = _checked(options, runs, workers, [workers, scheduler, client])
    flags = Reading.of(reading or {})
    if isinstance(sources, str) or not isinstance(sources, Iterable):
        sources = [sources]
    found = sourcing.expand(sources, Path(output), [best_known, flags.shop, flags.setups])

    @functools.cache
    def known(objective: str | None) -> dict[str, float]:
        name = objective or search.goal().name  # the first release's results name none
        return {} if best_known is None else read_best_known(Path(best_known), name, flags.decimal)

    check_not_in_use(Path(output, SUMMARY))
    with (
        Folder(Path(output)) as folder,
        connect(scheduler, client) as cluster,
        SpooledTemporaryFile(_SHOPS_IN_MEMORY, dir=os.fspath(output)) as spool,
    ):
        search = dataclasses.replace(search, seed=folder.agree_on(_settings(search), search.seed))
        plan, backlog = _Plan(folder, search, runs, instance, reading or {}), Backlog(spool)
        try:
            for objective in plan.survey(found, backlog):
                known(objective)  # a fault in that file is better found before the work
            total = len(backlog.waiting)
            crew = Crew(search, search.device if "device" in options else None, backlog)
            outcomes = run_on_cluster(crew, cluster) if cluster else run_locally(crew, workers)
            with closing(outcomes):
                for done, (item, outcome) in enumerate(outcomes, 1):
                    plan.record(item, outcome)
                    if progress:
                        progress(done, total)
        except KeyboardInterrupt:
            plan.outcome.interrupted = True
        write_summary(folder, known)
    return plan.outcome


def _checked(options: Line, runs: int, workers: int | None, places: list[object]) -> Options:
    require_count("runs", runs, 1, 10**6)
    if workers is not None:
        require_count("workers", workers, 1, 1024)
    if sum(place is not None for place in places) > 1:
        raise InputError("give only one of workers, scheduler and client")
    if unknown := options.keys() - {f.name for f in dataclasses.fields(Options)}:
        raise InputError(f"batch has no option {min(unknown)!r}")
    return Options(**options)


def _settings(search: Options) -> dict[str, object]:
    """What results depend on. Backend, device and threads may change between sittings."""
    goal, names = search.goal(), ("algorithm", "time_limit", "iterations", "ants")
    named = {name: getattr(search, name) for name in names}
    if goal.needs_due or goal.setups:
        named["objective"] = goal.name
    named["then"] = search.then
    return {"u": str(goal.u), "v": str(goal.v), **named, "parameters": dict(search.parameters)}


class _Plan:
    """Reads every source, and finds what is left to do."""

    def __init__(
        self, folder: Folder, search: Options, runs: int, instance: str | int | None, reading: Line
    ) -> None:
        self._folder, self._runs, self._instance, self._reading = folder, runs, instance, reading
        self._search, self._finished = search, folder.recover()
        self.outcome = BatchResult(folder.path)

    def survey(self, sources: list[Source], backlog: Backlog) -> set[str]:
        """Fill the backlog. Returns the objectives of all the shops, which may have their own."""
        objectives, guessed = set(), 0
        for item in (item for source in sources for item in self._items_of(source)):
            objectives.add(objective := self._search.for_shop(item.shop).goal().name)
            runs = [run for run in range(self._runs) if self._is_due(item, run, objective)]
            self.outcome.reused += self._runs - len(runs)
            if runs:
                backlog.add(item, runs)
            if 0 in runs:
                guessed += item.shop._was_guessed
                for warning in item.shop.warnings:
                    _log.warning("%s: %s", printable(item.shop.name), warning)
        if guessed:
            _log.warning(
                "%s had something left out or assumed: see the column `read` of %s",
                counted(guessed, "instance"),
                SUMMARY,
            )
        return objectives

    def record(self, item: Item, outcome: Outcome) -> None:
        if isinstance(outcome, str):
            self._fail(item.source, outcome, instance=item.shop.name, run=item.run)
        else:
            self._folder.append(RESULTS, outcome)
            self.outcome.solved += 1

    def _items_of(self, source: Source) -> list[Item]:
        label = sourcing.label(source, self._folder.path)
        try:
            found = sourcing.load(source, self._instance, self._reading)
        except InputError as error:
            self._fail(label, str(error))
            return []
        for broken in found:
            if isinstance(broken, Broken):
                self._fail(label, broken.cause, instance=broken.name)
        shops = [shop for shop in found if isinstance(shop, Instance)]
        return [Item(label, shop, 0, sourcing.digest(shop)) for shop in shops]

    def _is_due(self, item: Item, run: int, objective: str) -> bool:
        finished = self._finished.get((item.source, item.shop.name, run))
        if finished and not item.is_same_as(finished):
            raise InputError(
                f"{item.source}: instance {item.shop.name} has changed since it was solved, or is "
                f"read with other flags: use another folder, or delete its lines from {RESULTS}"
            )
        if finished and finished.objective not in (None, objective):
            raise InputError(
                f"{item.source}: instance {item.shop.name} was solved for {finished.objective}, "
                f"not {objective}: use the same options, or another folder"
            )
        return finished is None

    def _fail(self, source: str, error: str, **item: object) -> None:
        failure = {"source": source, "instance": None, "run": None, **item, "error": error}
        self._folder.append(FAILURES, failure)
        self.outcome.failures.append(failure)
