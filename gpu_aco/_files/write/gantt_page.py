"""The Gantt chart as one HTML file, which loads nothing. gantt.js draws it."""

import html
import json
from importlib.resources import files
from string import Template

import numpy as np

from gpu_aco._base.text import printable
from gpu_aco._files.write.lettering import bar_labels
from gpu_aco._files.write.timeline import (
    COLOURS,
    WAITS_A_LANE,
    Places,
    Timeline,
    headline,
    product_colours,
)
from gpu_aco._model.delays import delays_table
from gpu_aco._model.machines import load_table
from gpu_aco._model.operations import finishes
from gpu_aco._model.schedule import Schedule

_ARRAYS = ("starts", "ends", "due", "now", "knots", "work", "setups", "blocked", "waits", "pauses")


def gantt_page(schedule: Schedule, colour_by: str) -> str:
    line, shop = Timeline(schedule), schedule.shop
    plan = {
        "hasClock": shop._calendar is not None,
        "unit": shop._unit,
        "span": line.span,
        "colours": COLOURS,
        "productColours": product_colours(shop),
        "colourBy": colour_by,
        "waitsALane": WAITS_A_LANE,
        "lanes": list(map(printable, line.lanes)),
        "names": list(map(printable, line.names)),
        "labels": bar_labels(line.names),
        "productNames": list(map(printable, shop.product_names)),
        "products": (products := shop.products) and [products[job] for job in schedule.order],
        "lateness": finishes(schedule).get("lateness", [None] * shop.jobs),
        "load": load_table(schedule),
        "delays": delays_table(schedule),
        **{key: _numbers(getattr(line, key)) for key in _ARRAYS},
    }
    here = files("gpu_aco._files.write")
    return Template((here / "gantt.html").read_text("utf-8")).substitute(
        title=html.escape(headline(schedule)),
        # With no "<", no name can end the element that holds the data.
        plan=json.dumps(plan, separators=(",", ":")).replace("<", "\\u003c"),
        script="".join((here / name).read_text("utf-8") for name in ("gantt.js", "controls.js")),
    )


def _numbers(values: Places) -> list[float | None]:
    """Flat, and short in JSON."""
    flat = values.ravel().tolist()
    return [int(x) if x.is_integer() else None if np.isnan(x) else x for x in flat]
