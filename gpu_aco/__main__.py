"""The `gpu-aco` command."""

import os
import time


def main() -> None:
    started = time.perf_counter()  # a time limit counts the imports too
    # Nothing here uses BLAS, whose idle threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from gpu_aco._cli.main import run

    run(started)


if __name__ == "__main__":
    main()
