"""The types of CUDA kernels' arguments, and of the records that they share with the CPU's.

On a GPU arrays arrive as bare pointers: one word to pass instead of seven, and no test for a
negative index. Only those that take atomics have to be real arrays.
"""

from typing import Annotated

import numpy as np

from gpu_aco.kernels.memory import Cells

Int32 = Annotated[int, "int32"]
Int64 = Annotated[int, "int64"]
Int32s = Annotated[Cells, "int32"]
Int64s = Annotated[Cells, "int64"]
Uint16s = Annotated[Cells, "uint16"]
Uint32s = Annotated[Cells, "uint32"]
AtomicInt32s = Annotated[np.ndarray, "int32"]
AtomicInt64s = Annotated[np.ndarray, "int64"]
