"""Makes the guide of a plain shop ready for its kernels."""

import numpy as np

from gpu_aco._steps.guide import Guide
from gpu_aco.kernels.beam import job_set, open_at_first
from gpu_aco.kernels.cuda.beam_grow import grow_ants
from gpu_aco.kernels.cuda.beam_layout import PlainTables
from gpu_aco.kernels.cuda.beam_score import score_one_sided, score_two_sided
from gpu_aco.kernels.cuda.beam_search import Route
from gpu_aco.kernels.cuda.runtime import cp, pack


def ant_size(jobs: int, machines: int, two_sided: bool) -> int:
    """Its fronts and its set of open jobs, in 32-bit numbers."""
    return (machines + -machines % 4) * (3 if two_sided else 1) + 4 * -(-jobs // 128)


def route(guide: Guide) -> Route:
    (_, jobs, machines), (beams, stage_count, _) = guide.times.shape, guide.rates.shape
    padding, loads = -machines % 4, guide.times[guide.sides[0]].sum(axis=0)
    fronts = np.zeros(ant_size(0, machines, guide.two_sided), np.int32)
    if guide.two_sided:
        fronts[-machines:] = loads
    state = np.append(fronts, job_set(open_at_first(guide), 128)).reshape(-1, 4)
    padded = (np.pad(x, ((0, 0), (0, 0), (padding, 0))) for x in (guide.times, guide.weights << 16))
    arrays = *padded, guide.twins, guide.stages, guide.penalties, guide.rates
    sizes = machines + padding, padding, len(fronts), stage_count, min(guide.reach, jobs)
    tables = pack(PlainTables, [*(cp.asarray(x.ravel()) for x in arrays), *sizes, guide.two_sided])
    score = score_two_sided if guide.two_sided else score_one_sided
    return Route(score, grow_ants, tables, beams, guide.sides, guide.reach, state, int(loads.max()))
