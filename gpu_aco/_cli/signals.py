"""Ctrl-C and SIGTERM ask for the best schedule so far."""

import os
import signal
import sys
import threading


class Signals:
    def __init__(self) -> None:
        self.stop = threading.Event()
        self.status = 0
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._receive)

    def exit_if_received(self) -> None:
        """At once: a compilation may still be running, and must not hold up the exit."""
        if self.status:
            sys.stdout.flush()
            os._exit(self.status)

    def _receive(self, number: int, _: object) -> None:
        self.status = 128 + number
        self.stop.set()
