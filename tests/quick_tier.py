"""`pytest --quick`: the tests in FOLDERS that need no compiled kernel, CUDA or second process.

No list of tests is kept. One is skipped at the moment that it asks for any of those, unless it has
the mark `quick`.
"""

import sys
import threading
from pathlib import Path

import pytest

FOLDERS = ("api", "cli", "files", "model")
_PROCESS_EVENTS = {"subprocess.Popen", "os.fork", "os.posix_spawn"}
_LEFT_OUT = "not in the quick tier"


class QuickTier:
    def __init__(self):
        from numba.core.dispatcher import Dispatcher

        self._is_guarded = self._has_asked = False
        compile_or_load = Dispatcher.compile
        Dispatcher.compile = lambda *given: self._refuse() or compile_or_load(*given)
        sys.addaudithook(lambda event, _: event in _PROCESS_EVENTS and self._refuse())

    def _refuse(self):
        if not self._is_guarded:
            return
        self._has_asked = True
        if threading.current_thread() is threading.main_thread():
            pytest.skip(_LEFT_OUT)
        raise OSError(_LEFT_OUT)  # other threads report an error, where a skip would be lost

    def pytest_ignore_collect(self, collection_path):
        is_layer = collection_path.parent == Path(__file__).parent
        return (is_layer and collection_path.name not in FOLDERS) or None

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        self._is_guarded, self._has_asked = not item.get_closest_marker("quick"), False
        try:
            return (yield)
        finally:
            self._is_guarded = False

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item, call):
        report = yield
        # A fixture that several tests share raises its first error again for each.
        is_echo = call.excinfo and _LEFT_OUT in str(call.excinfo.value)
        if report.failed and (self._has_asked or is_echo):
            report.outcome, report.longrepr = "skipped", (str(item.path), 0, _LEFT_OUT)
        return report
