"""Every constraint of a shop, declared once. docs/model.md says what each means."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gpu_aco._base.choices import FLOWS, OBJECTIVES, TIE_BREAKS
from gpu_aco._model.changeovers import Mounted, Products, Setups
from gpu_aco._model.declaration import Constraint
from gpu_aco._model.kinds import Breaks, CopyNames, Counts, Flags, Setting, Times, Weights
from gpu_aco._model.precedence import After, First
from gpu_aco._model.work_done import Quantities, WorkDone
from gpu_aco._steps.problem import Flow

Given = Iterable[object] | Mapping[Any, object] | bool | None
Amount = int | float
_Cell = TypeVar("_Cell")
_List = tuple[_Cell, ...] | None
_Breaks = tuple[tuple[Amount, Amount], ...]

MOST_COPIES = 256
MOST_SUBLOTS = 1_000_000


class Constraints:
    """The first argument is the first JSON format that holds it. They are checked in this order."""

    copies = Counts[_List[int]](2, "stage", MOST_COPIES)
    copy_names = CopyNames[_List[tuple[str, ...] | None]](3)
    flow = Setting[Flow](2, *FLOWS)
    overtaking = Setting[bool](3)
    due = Times[_List[Amount | None]](2, "job", unbounded=True, signed=True)
    release = Times[_List[Amount]](2, "job")
    ready = Times[_List[Amount | tuple[Amount, ...]]](2, "machine")
    breaks = Breaks[_List[_Breaks | tuple[_Breaks, ...]]](2, "machine")
    waits = Times[_List[tuple[Amount, ...]]](3, "job and stage")
    max_waits = Times[_List[tuple[Amount | None, ...]]](3, "job and stage", unbounded=True)
    weights = Weights[_List[Amount]](2)  # rounded to the room that the dates leave
    products = Products[_List[int]](2)
    setups = Setups[NDArray[np.int64 | np.float64] | None](2)
    mounted = Mounted[_List[int | tuple[int | None, ...] | None]](2)
    after = After[_List[tuple[int, ...]]](2)
    first = First[_List[int]](2)
    sublots = Counts[_List[int]](3, "job", MOST_SUBLOTS)
    unbroken = Flags[_List[bool]](3)
    quantities = Quantities[_List[Amount | None]](2)
    progress = WorkDone[Mapping[str, Mapping[str, str | Amount]] | None](3)
    objective = Setting[str | None](3, *OBJECTIVES, label=True)
    then = Setting[str | None](3, *TIE_BREAKS, label=True)


CONSTRAINTS = {x.name: x for x in vars(Constraints).values() if isinstance(x, Constraint)}
LATEST_FORMAT = max(each.since_format for each in CONSTRAINTS.values())
