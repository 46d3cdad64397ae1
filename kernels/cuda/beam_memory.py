"""Sets a beam search up in device memory."""

import numpy as np

from gpu_aco._steps.guide import GROUP, SHORTLIST, Guide, job_bits
from gpu_aco.kernels.cuda.beam_layout import HIGHEST_BOUND, KEY_BINS, LAST_JOB, TALLIES, Beams
from gpu_aco.kernels.cuda.runtime import cp, pack
from gpu_aco.kernels.cuda.warp import NEVER

Fields = dict[str, "cp.ndarray | int"]


def bytes_per_ant(jobs: int, machines: int, two_sided: bool) -> int:
    state = 4 * (_front_rows(machines, two_sided) + _in_fours((jobs + 31) // 32)) + 8 * TALLIES
    return (4 + 6) * jobs + 2 * state + 20 + 6 * SHORTLIST // GROUP


def set_up(guide: Guide, width: int) -> Beams:
    (_, jobs, machines), (beams, stage_count, _) = guide.times.shape, guide.rates.shape
    root = _empty_order(guide)
    fields = _upload(guide) | _ants(guide, root, beams, width) | _children(guide, beams, width)
    fields |= {
        "jobs": jobs,
        "machines": _in_fours(machines),
        "padding": -machines % 4,
        "open_row": _front_rows(machines, guide.two_sided),
        "state_rows": len(root),
        "width": width,
        "columns": beams * width,
        "stage_count": stage_count,
        "bits": job_bits(jobs),
        "reach": min(guide.reach, jobs),
        "two_sided": int(guide.two_sided),
    }
    return pack(Beams, [fields[name] for name in Beams._fields])


def _in_fours(count: int) -> int:
    return count + -count % 4


def _front_rows(machines: int, two_sided: bool) -> int:
    return _in_fours(machines) * (3 if two_sided else 1)


def _upload(guide: Guide) -> Fields:
    padding = (0, 0), (0, 0), (-guide.times.shape[2] % 4, 0)
    padded = guide._replace(
        times=np.pad(guide.times, padding), weights=np.pad(guide.weights << 16, padding)
    )
    tables = padded._asdict().items()
    return {name: cp.asarray(x.ravel()) for name, x in tables if isinstance(x, np.ndarray)}


def _ants(guide: Guide, root: np.ndarray, beams: int, width: int) -> Fields:
    jobs, columns = len(guide.sides), beams * width
    states = cp.empty((2, len(root) // 4, columns, 4), np.int32)
    tallies = cp.zeros((2, TALLIES, columns), np.int64)
    states[0, :, ::width] = cp.asarray(root).reshape(-1, 1, 4)
    tallies[0, LAST_JOB:] = -1
    tallies[0, HIGHEST_BOUND] = int(guide.times[0].sum(axis=0).max())
    first_step = np.arange((jobs + 1) * beams) < beams
    return {
        "states": states,
        "tallies": tallies,
        "bases": cp.zeros(columns, np.int64),
        "lifts": cp.empty(columns, np.int32),
        "living": cp.empty(columns, np.int32),
        "moves": cp.empty(jobs * columns, np.uint32),
        "counts": cp.asarray(first_step.astype(np.int32)),
        "least_bases": cp.asarray(np.where(first_step, 0, NEVER)),
    }


def _children(guide: Guide, beams: int, width: int) -> Fields:
    slots, groups = min(guide.reach, len(guide.sides)) * beams * width, beams * -(-width // GROUP)
    several = width > GROUP
    return {
        "keys": cp.empty(slots, np.uint16),
        "children": cp.empty(slots, np.int32),
        "ends": cp.empty(beams * width, np.uint32),
        "shortlists": cp.empty(groups * SHORTLIST * several, np.uint32),
        "shortlist_keys": cp.empty(groups * SHORTLIST * several, np.uint16),
        "living_counts": cp.empty(groups, np.int32),
        "shortlist_sizes": cp.empty(groups, np.int32),
        "key_counts": cp.zeros(beams * KEY_BINS if several else 1, np.int32),
        "cuts": cp.zeros(2 * beams, np.int32),
        "survivors": cp.empty(2 * groups, np.int32),
    }


def _empty_order(guide: Guide) -> np.ndarray:
    _, jobs, machines = guide.times.shape
    fronts = np.zeros(_front_rows(machines, guide.two_sided), np.int32)
    if guide.two_sided:
        fronts[-machines:] = guide.times[guide.sides[0]].sum(axis=0)
    ranks = np.arange(jobs + -jobs % 128)
    open_jobs = (ranks < jobs) & ~np.isin(ranks, guide.twins)
    return np.concatenate([fronts, np.packbits(open_jobs, bitorder="little").view(np.int32)])
