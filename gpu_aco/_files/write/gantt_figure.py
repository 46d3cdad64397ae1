"""The Gantt chart as a matplotlib figure."""

import unicodedata
from datetime import timedelta

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure  # not pyplot, which would look for a screen
from matplotlib.patches import Patch
from matplotlib.text import Text
from numpy.typing import NDArray

from gpu_aco._files.write.lettering import bar_labels, families_for, short_labels
from gpu_aco._files.write.timeline import (
    COLOURS,
    EPOCH,
    WAITS_A_LANE,
    Places,
    Timeline,
    headline,
    product_colours,
)
from gpu_aco._model.operations import with_unit
from gpu_aco._model.schedule import Schedule

_WIDTH, _LETTER = 13.0, 0.062  # inches
_MOST_IN_LEGEND = 40
_MOST_MARKED = 25
_MOST_LANE_LABELS = 60
_CLOCK_STEPS = (60, 300, 900, 1800, 3600, 7200, 14_400, 43_200, 86_400)  # seconds
_RED = "#c1121f"
Flags = NDArray[np.bool_]
Colours = NDArray[np.str_]


def blank_figure(width: float, height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def gantt_figure(schedule: Schedule, colour_by: str) -> Figure:
    line, shop, is_late = Timeline(schedule), schedule.shop, np.array(schedule.is_late)
    lanes, names = short_labels(line.lanes) + ["Due"] * bool(shop.due), short_labels(line.names)
    labels, shades, is_red = names, np.arange(shop.jobs), is_late
    if colour_by == "product":
        labels = short_labels(shop.product_names)
        shades = np.take(shop.products or (), schedule.order)
        is_red = np.zeros(len(labels), bool)
    has_legend = len(labels) <= _MOST_IN_LEGEND
    columns = min(8, 150 // (max(map(_letters_wide, labels)) + 6))
    below = -(-len(labels) // columns) + 1 if has_legend else 5
    figure, axes = blank_figure(_WIDTH, min(1.8 + 0.46 * len(lanes), 14) + 0.22 * below)
    colours = np.resize(product_colours(shop) if colour_by == "product" else COLOURS, len(labels))

    _draw_bars(axes, line, colours[shades], is_late)
    _draw_due_dates(axes, line, colours[shades], is_late)
    for now in line.now:
        axes.axvline(now, color="#0b4f9e", linestyle="--", label="Replanned")
    shown = range(0, len(lanes), -(-len(lanes) // _MOST_LANE_LABELS))
    axes.set_yticks(shown, [lanes[lane] for lane in shown])
    if has_legend:
        handles = [Patch(color=colour) for colour in colours]
        legend = figure.legend(
            handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
        )
        named = legend.get_texts()
    else:
        by_start = np.argsort(line.starts, kind="stable")
        wanted = np.linspace(line.starts.min(), line.starts.max(), _MOST_MARKED)
        places = by_start[np.unique(np.searchsorted(line.starts[by_start], wanted))]
        top, marks = axes.secondary_xaxis("top"), [names[place] for place in places]
        top.set_xticks(line.starts[places], marks, rotation=60, ha="left", fontsize=8)
        named, is_red = top.get_xticklabels(), is_late[places]
    for text, red in zip(named, is_red, strict=True):
        text.set_color(_RED if red else "black")
    if axes.get_legend_handles_labels()[0]:  # on the side that the names leave free
        key = axes.legend if has_legend else figure.legend
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1)}
        key(ncols=6, frameon=False, **place if has_legend else {"loc": "outside lower center"})
    axes.set(xlim=(0, line.span * 1.005), ylim=(len(lanes) - 0.5, -0.5))
    _label_time(axes, line)
    texts = [figure.suptitle(headline(schedule)), *axes.get_yticklabels(), *named]
    texts += _name_bars(axes, line)
    families = families_for(text.get_text() for text in texts)
    for text in texts:  # a name is text, whatever signs it holds
        text.set(parse_math=False, usetex=False, family=families)
    return figure


def _letters_wide(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def _draw_bars(axes: Axes, line: Timeline, colours: Colours, is_late: Flags) -> None:
    def draw(bars: Places, top: float, bottom: Places | float, **style: object) -> None:
        if len(bars):
            _, lane, left, right = bars.T
            upper, lower = lane + top, lane + bottom
            corners = [(left, upper), (right, upper), (right, lower), (left, lower)]
            boxes = PolyCollection(list(np.array(corners).transpose(2, 0, 1)))
            boxes.update({"rasterized": len(bars) > 20_000, "linewidth": 0, **style})
            axes.add_collection(boxes)

    whose, waiting = line.work[:, 0].astype(int), line.waits[:, 0].astype(int)
    edge = 0.6 * (len(colours) <= 100)
    draw(line.work, -0.4, 0.4, facecolor=colours[whose], edgecolor="white", linewidth=edge)
    draw(line.setups, -0.25, 0.25, facecolor="#555555", label="Setup")
    draw(line.blocked, -0.25, 0.25, facecolor="w", edgecolor="#777", hatch="////", label="Blocked")
    draw(line.work[is_late[whose]], 0.3, 0.4, facecolor=_RED, label="Late")
    first, end, *_ = line.pauses.T  # a pause may cover several lanes
    draw(line.pauses, -0.5, first - end - 0.5, facecolor="#dcdcdc", alpha=0.85, label="Not working")
    draw(line.waits, -0.48, 0.8 / WAITS_A_LANE - 0.48, facecolor=colours[waiting])


def _name_bars(axes: Axes, line: Timeline) -> list[Text]:
    """With the longest label that fits; or else the shortest, on its side."""
    letters = np.diff(line.work[:, 2:])[:, 0] / line.span * (_WIDTH - 2.2) / _LETTER
    labels, texts, is_tall = bar_labels(line.names), [], len(line.lanes) < 30
    for bar in np.flatnonzero(letters >= 1.8)[:3000]:
        place, lane, left, right = line.work[bar]
        own = [label for label in labels[int(place)] if is_tall or "\n" not in label]
        fitting = [x for x in own if max(map(_letters_wide, x.split("\n"))) <= letters[bar]]
        if fitting or (is_tall and _letters_wide(own[-1]) <= 5):
            text = axes.text((left + right) / 2, lane - 0.04, (fitting or own[-1:])[0], size=7)
            text.set(ha="center", va="center", rotation=90 * (not fitting), in_layout=False)
            texts.append(text)
    return texts


def _draw_due_dates(axes: Axes, line: Timeline, colours: Colours, is_late: Flags) -> None:
    """A last lane, in which a date beyond the chart points off its edge."""
    places = np.clip(line.due, 0, line.span)
    lanes = len(line.lanes) - 0.3 + np.arange(len(places)) % 4 / 5  # so that equal dates all show
    sides = {"<": line.due < places, "^": line.due == places, ">": line.due > places}
    for marker, at in sides.items() if line.shop.due else ():
        marks = axes.scatter(places[at], lanes[at], 40, colours[at], marker=marker, clip_on=False)
        marks.set_edgecolor(np.where(is_late[at], _RED, "none").tolist())


def _label_time(axes: Axes, line: Timeline) -> None:
    if not line.shop._calendar:
        axes.set_xlabel(with_unit(line.shop, "Time"))
        return
    wall, axis = line.knots.T
    room = line.span / 16
    step = next(
        (s for s in _CLOCK_STEPS if s >= room), _CLOCK_STEPS[-1] * -(-room // _CLOCK_STEPS[-1])
    )
    regular = np.arange(-(-wall[1] // step) * step, np.interp(line.span, axis, wall), step)
    while_open = regular[np.searchsorted(wall, regular, side="right") % 2 == 0]
    ticks: dict[float, float] = {}
    for seconds in (*wall[1:-1:2], *while_open):  # openings first, then what has room between them
        place = float(np.interp(seconds, wall, axis))
        if all(abs(place - other) >= room for other in ticks):
            ticks[place] = seconds
    dates = [EPOCH + timedelta(seconds=ticks[place]) for place in sorted(ticks)]
    labels = [
        f"{date:%H:%M}"
        + (f"\n{date:%a %d %b}" if not k or date.date() > dates[k - 1].date() else "")
        for k, date in enumerate(dates)
    ]
    axes.set_xticks(sorted(ticks), labels, fontsize=9)
