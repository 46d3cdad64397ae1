"""A batch on Dask. Instances travel with their tasks, so workers need no shared files."""

import logging
import os
import pickle
import platform
from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any

from gpu_aco._base.errors import BackendError, InputError
from gpu_aco._batch.crew import Crew, Seat
from gpu_aco._batch.task import Bundle, DeviceFault, Outcomes, solve_bundle, try_gpu
from gpu_aco.kernels.cuda import probe

if TYPE_CHECKING:
    from distributed import Client, Future

_NOBODY = "nobody"  # stands in while there is no worker, since tasks make an adaptive cluster grow


def connect(
    scheduler: str | None, client: "Client | None"
) -> AbstractContextManager["Client | None"]:
    """The caller's own client stays open afterwards."""
    if scheduler is None:
        return nullcontext(client)
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: install the cluster extra") from None
    try:
        return Client(scheduler, timeout=10, set_as_default=False)
    except ValueError as error:
        raise InputError(f"{scheduler} is not a scheduler's address: {error}") from None
    except OSError as error:
        raise BackendError(f"cannot reach the scheduler at {scheduler}: {error}") from None


def run_on_cluster(crew: Crew, client: "Client") -> Outcomes:
    from distributed import as_completed

    running: dict[Future, tuple[Seat, Bundle, object]] = {}
    addresses: dict[Seat, str] = {}
    arrivals = as_completed(loop=client.loop)

    def submit(seat: Seat, bundle: Bundle, task: Callable[[Bundle], object]) -> None:
        # It runs elsewhere only if that worker is gone, or is busy while another is idle.
        where = {"workers": [addresses[seat]], "allow_other_workers": True}
        future = client.submit(_run_packed, task, pickle.dumps(bundle), pure=False, **where)
        running[future] = seat, bundle, task
        arrivals.add(future)

    try:
        while True:
            _follow_the_workers(crew, client, addresses)
            for ahead in (0, 1):  # one bundle in hand each, and then one ready
                busy = Counter(seat for seat, _, _ in running.values())
                for seat in (seat for seat in crew.seats if busy[seat] == ahead):
                    if not ahead and (bundle := crew.trial(seat)):
                        submit(seat, bundle, try_gpu)
                    elif not (ahead and seat.is_candidate) and (bundle := crew.take(seat)):
                        submit(seat, bundle, solve_bundle)
            if not running:
                return
            for future in arrivals.next_batch():
                answer, (seat, bundle, task) = _answer_of(future), running.pop(future)
                if task is try_gpu:
                    crew.settle(seat, answer)
                else:
                    outcomes = [answer] * len(bundle.items) if isinstance(answer, str) else answer
                    yield from zip(bundle.items, outcomes, strict=True)
    finally:
        if running and client.status == "running":
            client.cancel(list(running))


def _follow_the_workers(crew: Crew, client: "Client", addresses: dict[Seat, str]) -> None:
    """Keep a seat for each thread of each worker, as they come and go."""
    threads = client.nthreads() or {_NOBODY: 1}
    crew.seats = [seat for seat in crew.seats if addresses[seat] in threads]
    new = sorted(threads.keys() - {addresses[seat] for seat in crew.seats})
    is_asked = new and _NOBODY not in new and crew.options.may_use_a_gpu
    machines = client.run(_machine, workers=new, on_error="ignore") if is_asked else {}
    for address in new:
        machine, gpus = machines.get(address, (address, 0))
        for _ in range(threads[address]):
            seat = crew.add_seat(crew.options.threads or 1, gpus, sum(threads.values()), machine)
            addresses[seat] = address
    crew.seats.sort(key=lambda seat: not seat.options.may_use_a_gpu)  # these choose first


def _machine() -> tuple[str, int]:
    """A name that workers have in common if they see the same GPUs, and how many they see."""
    return f"{platform.node()} {os.environ.get('CUDA_VISIBLE_DEVICES')}", probe.device_count()


def _answer_of(future: "Future") -> Any:
    try:
        return future.result()
    except Exception as error:  # Dask has already tried the item on other workers
        return f"{type(error).__name__}: {error}"


def _run_packed(task: Callable[[Bundle], object], packed: bytes) -> object:
    """A worker whose GPU has broken fails items at once, so it would soon have taken them all."""
    from distributed import get_worker

    answer = task(bundle := pickle.loads(packed))
    has_fault = isinstance(answer, list) and any(isinstance(each, DeviceFault) for each in answer)
    if not (has_fault and probe.has_broken(bundle.options.device)):
        return answer
    if get_worker().nanny:  # it starts a new process, and Dask gives the items to others
        logging.getLogger("gpu_aco").warning("the GPU has broken: restarting this worker")
        os._exit(1)
    return task(bundle)  # on the CPU, if that is allowed
