"""The host's time to queue one kernel, with the driver stubbed out. It says nothing of a GPU.

Every call to the emulator's driver goes to a C function that returns at once, so what is left
is the Python and library code between a kernel's call and the driver.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click

import gpu_aco
from gpu_aco._model.objective import choose_objective, pose
from gpu_aco._search.colony.opening import opening_guide

sys.path.append(str(Path(__file__).parent.parent / "tests"))  # the emulator's home


def microseconds(launch: Callable[[], None], launches: int = 2000) -> float:
    """Processor time, as the least of several rounds."""
    rounds = []
    for _ in range(7):
        began = time.process_time()
        for _ in range(launches):
            launch()
        rounds.append(time.process_time() - began)
    return 1e6 * min(rounds) / launches


@click.command(help=__doc__)
def main() -> None:
    import gpusim
    from gpusim import bridge

    gpusim.install()
    from gpu_aco.kernels.cuda import beam_grow, beam_search, plain_beam, probe

    guide = opening_guide(pose(gpu_aco.generate(100, 20), choose_objective("flowtime")))
    with probe.using(0):
        beams = beam_search.set_up(plain_beam.route(guide), 2048)
        launch = partial(beam_grow.sift_ants, (2, 1), beams, 0)
        launch()
        with bridge.stubbed():
            click.echo(
                f"{microseconds(launch):.1f} microseconds a launch of a beam search's kernel"
            )


if __name__ == "__main__":
    main()
