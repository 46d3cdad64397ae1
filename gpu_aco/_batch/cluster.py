"""A batch on Dask. Instances travel with their tasks, so workers need no shared files."""

import logging
import os
import pickle
import platform
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING

from gpu_aco._base.errors import BackendError, InputError
from gpu_aco._batch.crew import Crew, Seat, Worker
from gpu_aco._batch.scheduler import Outcomes, schedule
from gpu_aco._batch.task import Task, is_faulty
from gpu_aco.kernels.cuda import probe

if TYPE_CHECKING:
    from distributed import Client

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
    options = replace(crew.options, threads=crew.options.threads or 1)
    seats: dict[str, list[Seat]] = {}

    def present() -> list[Seat]:
        """A seat for each thread of each worker, as they come and go."""
        threads = client.nthreads() or {_NOBODY: 1}
        new = sorted(threads.keys() - seats.keys())
        is_asked = new and _NOBODY not in new and options.may_use_a_gpu
        machines = client.run(_machine, workers=new, on_error="ignore") if is_asked else {}
        for address in seats.keys() - threads.keys():
            del seats[address]
        for address in new:
            machine, gpus = machines.get(address, (address, 0))
            workers = (_worker_at(client, address) for _ in range(threads[address]))
            seats[address] = [Seat(each, each, options, gpus, machine) for each in workers]
        return [seat for own in seats.values() for seat in own]

    return schedule(crew, present)


def _worker_at(client: "Client", address: str) -> Worker:
    """Its tasks run elsewhere if it is gone."""
    executor = client.get_executor(workers=[address], allow_other_workers=True, pure=False)
    return lambda task, bundle: executor.submit(_run_packed, task, pickle.dumps(bundle))


def _machine() -> tuple[str, int]:
    """A name that workers have in common if they see the same GPUs, and how many they see."""
    return f"{platform.node()} {os.environ.get('CUDA_VISIBLE_DEVICES')}", probe.device_count()


def _run_packed(task: Task, packed: bytes) -> object:
    """A worker whose GPU has broken fails items at once, so it would soon have taken them all."""
    from distributed import get_worker

    answer = task(bundle := pickle.loads(packed))
    if not (is_faulty(answer) and probe.has_broken(bundle.options.device)):
        return answer
    if get_worker().nanny:  # it starts a new process, and Dask gives the items to others
        logging.getLogger("gpu_aco").warning("the GPU has broken: restarting this worker")
        os._exit(1)
    return task(bundle)  # on the CPU, if that is allowed
