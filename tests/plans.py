"""Results to write and draw, which need no search."""

from datetime import datetime
from fractions import Fraction

import gpu_aco
from gpu_aco._model.calendar import DAY, Calendar

MONDAY = datetime(2027, 1, 4, 6)


def planned(shop, initial=None, **options):
    """The result that keeps the initial order, or the file's."""
    options = {"iterations": 0, "backend": "reference", "algorithm": "colony"} | options
    return gpu_aco.solve(shop, initial=initial, **options)


def on_day_shifts(shop, days=5):
    """The shop's times as minutes, worked from 06:00 to 14:00 on weekdays."""
    week = tuple((day * DAY, day * DAY + 8 * 3600) for day in range(days))
    return shop._with(_calendar=Calendar(MONDAY, Fraction(60, shop.scale), week), _unit="min")
