"""Gives the CUDA tests a device: a real GPU if there is one, else the emulator."""

import pytest
from cuda_device import prepare_device
from hypothesis import HealthCheck, settings
from quick_tier import QuickTier

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

DEVICE = prepare_device()
collect_ignore = [] if DEVICE.emulated else ["gpusim"]


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run the quick tier: see quick_tier.py")


def pytest_configure(config):
    config.addinivalue_line("markers", "quick: in the quick tier, though it starts a process")
    if config.getoption("quick"):
        config.pluginmanager.register(QuickTier())


@pytest.fixture
def cuda(request):
    """Skips where CUDA cannot run, and fails the test if the emulator saw a fault."""
    if request.config.getoption("quick"):
        pytest.skip("not in the quick tier")
    with DEVICE.checked():
        yield DEVICE


@pytest.fixture(params=["forward", "reverse"])
def cuda_both_ways(request, cuda):
    """Runs a test in both of the emulator's thread orders."""
    with cuda.thread_order(request.param):
        yield cuda


@pytest.fixture
def emulator(cuda):
    """The emulator's counters and fault switches. Faults that a test injects are expected."""
    if not cuda.emulated:
        pytest.skip("this test needs the emulator's switches, and runs on a real GPU here")
    import gpusim

    yield gpusim
    gpusim.stats.reset()
