"""The Gantt chart as one HTML file, which loads nothing. gantt.js draws it."""

import html
import json
from importlib.resources import files
from string import Template

import numpy as np

from gpu_aco._base.text import printable
from gpu_aco._files.write.timeline import Places, Timeline, headline
from gpu_aco._model.moments import amount
from gpu_aco._model.result import Planned


def gantt_page(result: Planned) -> str:
    line, shop = Timeline(result), result._shop
    products = shop.products
    plan = {
        "hasClock": shop._calendar is not None,
        "unit": shop._unit,
        "span": line.span,
        "lanes": list(map(printable, line.lanes)),
        "names": [printable(shop.job_names[job]) for job in result.order],
        "products": products and [printable(shop.product_names[products[j]]) for j in result.order],
        "lateness": [None if t is None else amount(shop, t) for t in result._schedule.lateness],
        **{key: _numbers(getattr(line, key)) for key in ("starts", "ends", "due", "knots")},
        **{key: _numbers(getattr(line, key)) for key in ("work", "setups", "blocked", "pauses")},
    }
    here = files("gpu_aco._files.write")
    return Template((here / "gantt.html").read_text("utf-8")).substitute(
        title=html.escape(headline(result)),
        # With no "<", no name can end the element that holds the data.
        plan=json.dumps(plan, separators=(",", ":")).replace("<", "\\u003c"),
        script="".join((here / name).read_text("utf-8") for name in ("gantt.js", "controls.js")),
    )


def _numbers(values: Places) -> list[float | None]:
    """Flat, and short in JSON."""
    flat = values.ravel().tolist()
    return [int(x) if x.is_integer() else None if np.isnan(x) else x for x in flat]
