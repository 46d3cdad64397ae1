"""A thread's 32-bit word, in which the rule places a job. In int64 every step would take two."""

from gpu_aco.kernels import scalar
from gpu_aco.kernels.cuda.instructions import never_unroll
from gpu_aco.kernels.cuda.runtime import device, extending, intrinsic, types
from gpu_aco.kernels.memory import Cells
from gpu_aco.kernels.rule import Access, Number
from gpu_aco.kernels.words import I32, Lowering, as_words, choose_words, give_operators, lowering


class WordType(types.Type):
    shape, signed = I32, True


@extending.register_model(WordType)
class _WordModel(extending.models.PrimitiveModel):
    def __init__(self, manager: object, numba_type: object) -> None:
        super().__init__(manager, numba_type, I32)


_WORD = WordType("Word")
give_operators(WordType, extending, types)


def _low_word(result: types.Type, value: types.Type) -> Lowering:
    return lowering(result(types.unliteral(value)), lambda build, x: as_words(build, x, I32))


word = intrinsic(lambda _, value: _low_word(_WORD, value))
number = intrinsic(lambda _, value: _low_word(types.int32, value))


@intrinsic
def _choose(_: object, condition: types.Type, if_so: types.Type, if_not: types.Type) -> Lowering:
    return lowering(_WORD(condition, if_so, if_not), choose_words)


@device
def _some(condition: Number) -> bool:
    return number(condition) < 0


@device
def _fact(job: Cells, field: int) -> Number:
    return word(job[field])


@device
def _read(state: scalar.State, row: int) -> Number:
    return word(state[0][row * state[2]])


@device
def _write(state: scalar.State, row: int, value: Number) -> None:
    state[1][row * state[2]] = number(value)


@device
def _setup(layout: Cells, job: Cells, changeover: int, machine: int) -> Number:
    return word(layout[changeover + machine])


@device
def tallying(state: scalar.Tallied, machine: int, idle: Number) -> Number:
    return word(_tally(state, machine, number(idle)))


_tally = device(scalar.tally)
SCALAR = scalar.scalar_access(device)
WORDS: Access = SCALAR._replace(
    fact=_fact, read=_read, write=_write, setup=_setup, choose=_choose, some=_some
)


def rolled(access: Access) -> Access:
    """For a kernel that would spill if the rule's loops were unrolled."""
    read = access.read

    @device
    def read_rolled(state: scalar.State, row: int) -> Number:
        never_unroll()
        return read(state, row)

    return access._replace(read=read_rolled)
