"""Which ants are duplicates, and which children survive, in any beam search."""

import numpy as np
from numpy.typing import NDArray

from gpu_aco._steps.guide import GROUP, LAST_JOB_MARK, MOST, SHORTLIST
from gpu_aco._steps.problem import Whole
from gpu_aco.cpu_reference.draws import mix


def living(taken: Whole, last: Whole, bases: Whole) -> NDArray[np.bool_]:
    """Within a group, only the first ant of least base lives among those with one mark."""
    signatures = mix(0, taken.astype(np.uint64)).sum(axis=1).astype(np.int64)
    classes = np.arange(len(bases)) // GROUP << 32 | (signatures + last * LAST_JOB_MARK) % (1 << 32)
    by_base = np.argsort(bases, kind="stable")
    alive = np.zeros(len(bases), dtype=np.bool_)
    alive[by_base[np.unique(classes[by_base], return_index=True)[1]]] = True
    return alive


def survivors(bases: Whole, parents: Whole, scores: Whole, quota: int) -> Whole:
    """Of children listed by parent and then job, those of least key, still in that order."""
    keys = bases[parents] + scores
    near = keys <= bases.min() + MOST
    shortlists = [
        _least(keys, np.flatnonzero(near & (parents // GROUP == group)), SHORTLIST)
        for group in np.unique(parents // GROUP)
    ]
    return _least(keys, np.concatenate(shortlists), quota)


def _least(keys: Whole, among: Whole, count: int) -> Whole:
    return np.sort(among[np.argsort(keys[among], kind="stable")[:count]])
