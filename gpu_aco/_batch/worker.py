"""A local worker process: pickles in on standard input, and out on standard output."""

import os
import pickle
import queue
import threading
from typing import IO, Any


def serve() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, loading SciPy hangs while another thread waits on standard input.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a library prints must not get among the replies
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    while True:
        task, bundle = inbox.get()
        pickle.dump(task(bundle), replies)
        replies.flush()


def _listen(requests: IO[bytes], inbox: queue.SimpleQueue[Any]) -> None:
    """Reads on even during a solve, so that the worker ends the moment that its batch dies."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        os._exit(0)
