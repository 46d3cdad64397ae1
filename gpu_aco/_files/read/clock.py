"""Reads the moment of a replan, and for how long its operations are held."""

from datetime import datetime, timedelta
from fractions import Fraction

from gpu_aco._base.choices import UNIT_SECONDS
from gpu_aco._base.errors import InputError
from gpu_aco._files.read.cells import Cell
from gpu_aco._files.read.constraints.dates import EXAMPLE, Dates
from gpu_aco._files.read.constraints.values import Values
from gpu_aco._model.instance import Instance

_Moment = datetime | Fraction


def now_and_hold(shop: Instance, now: object, hold: object) -> tuple[_Moment, _Moment]:
    """The moment, and the end of the hold: dates if the shop has them."""
    start = shop._calendar.start if shop._calendar else None
    if now is None:
        raise InputError(f'--from needs the clock, as in --now "{EXAMPLE if start else 480}"')
    cell = Cell(str(now).strip(), "--now")
    values = Values(shop._unit, start, Dates([cell], None, start), None)
    if isinstance(hold, timedelta):
        hold = f"{hold.total_seconds()} s"
    length = values.durations([Cell(str(hold or 0).strip(), "--hold")])[0] or Fraction(0)
    if start is None:
        number = values.moments([cell])[0]
        if not isinstance(number, Fraction):
            raise cell.error("give a number")
        return number, number + length
    date = values.dates.read(cell).moment
    if date < start:
        raise cell.error(f"{cell.text} is before the shop's start, {start:%Y-%m-%d %H:%M}")
    seconds = min(float(length * UNIT_SECONDS[shop._unit]), (datetime.max - date).days * 86_400)
    return date, date + timedelta(seconds=seconds)
