"""The Gantt chart as a matplotlib figure."""

import unicodedata
from datetime import timedelta

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure  # not pyplot, which would look for a screen
from matplotlib.patches import Patch

from gpu_aco._files.write.lettering import families_for, short_labels
from gpu_aco._files.write.timeline import EPOCH, Places, Timeline, headline
from gpu_aco._model.result import Planned

_WIDTH = 13.0  # inches
_MOST_IN_LEGEND = 40
_MOST_MARKED = 25
_MOST_LANE_LABELS = 60
_CLOCK_STEPS = (60, 300, 900, 1800, 3600, 7200, 14_400, 43_200, 86_400)  # seconds
_HALF_BAR = 0.4
_RED = "#c1121f"
_MARKS: dict[str, dict[str, object]] = {
    "Setup": {"facecolor": "#555555", "linewidth": 0},
    "Blocked": {"facecolor": "white", "edgecolor": "#777777", "hatch": "////", "linewidth": 0},
    "Not working": {"facecolor": "#dcdcdc", "alpha": 0.85, "linewidth": 0},
    "Late": {"facecolor": _RED, "linewidth": 0},
}


def blank_figure(width: float, height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def gantt_figure(result: Planned) -> Figure:
    line = Timeline(result)
    is_dated, has_legend = line.shop.due is not None, line.shop.jobs <= _MOST_IN_LEGEND
    lanes = short_labels(line.lanes) + ["Due"] * is_dated
    labels = [
        f"{place}  {name}"
        for place, name in enumerate(
            short_labels([line.shop.job_names[job] for job in result.order]), 1
        )
    ]
    columns = min(5, 150 // (max(map(_letters_wide, labels)) + 6))
    legend_rows = -(-line.shop.jobs // columns) + 1 if has_legend else 5
    figure, axes = blank_figure(_WIDTH, min(1.8 + 0.42 * len(lanes), 14) + 0.22 * legend_rows)
    shades = [*range(1, 20, 2), *range(0, 20, 2)]
    shades = [shade for shade in shades if shade not in (6, 7, 14, 15)]  # red and grey are marks
    colours = colormaps["tab20"](np.resize(shades, line.shop.jobs))

    keys = _draw_bars(axes, line, colours)
    _number_bars(axes, line)
    if is_dated:
        _draw_due_dates(axes, line, numbered=has_legend)
    shown = range(0, len(lanes), -(-len(lanes) // _MOST_LANE_LABELS))
    axes.set_yticks(shown, [lanes[lane] for lane in shown])
    texts = [figure.suptitle(headline(result)), *axes.get_yticklabels()]
    if has_legend:
        handles = [Patch(color=colour) for colour in colours]
        legend = figure.legend(
            handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
        )
        named, places = legend.get_texts(), np.arange(line.shop.jobs)
    else:
        by_start = np.argsort(line.starts, kind="stable")
        wanted = np.linspace(line.starts.min(), line.starts.max(), _MOST_MARKED)
        places = by_start[np.unique(np.searchsorted(line.starts[by_start], wanted))]
        top = axes.secondary_xaxis("top")
        marks = [labels[place] for place in places]
        top.set_xticks(line.starts[places], marks, rotation=60, ha="left", fontsize=8)
        top.set_xlabel("Position and name of the job that starts then", fontsize=9)
        named = top.get_xticklabels()
    for text, place in zip(named, places, strict=True):
        text.set_color(_RED if line.is_late[place] else "black")
    families = families_for(text.get_text() for text in (*texts, *named))
    for text in (*texts, *named):  # a name is text, whatever signs it holds
        text.set(parse_math=False, usetex=False, family=families)
    _explain(figure, axes, keys, above=has_legend)
    axes.set(xlim=(0, line.span * 1.005), ylim=(len(lanes) - 0.5, -0.5))
    _label_time(axes, line)
    return figure


def _letters_wide(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def _draw_bars(axes: Axes, line: Timeline, colours: Places) -> list[str]:
    """Returns the marks that it used."""

    def draw(tops: Places, bottoms: Places, bars: Places, style: dict[str, object]) -> None:
        left, right = bars[:, 2], bars[:, 3]
        corners = [(left, tops), (right, tops), (right, bottoms), (left, bottoms)]
        boxes = PolyCollection(list(np.array(corners).transpose(2, 0, 1)))
        boxes.update({"rasterized": len(bars) > 20_000, **style})
        axes.add_collection(boxes)

    work, whose = line.work, line.work[:, 0].astype(int)
    is_crowded = len(colours) > 100
    late = work[line.is_late[whose]]
    style = {"facecolor": colours[whose], "edgecolor": "white", "linewidth": 0.6 * (not is_crowded)}
    draw(work[:, 1] - _HALF_BAR, work[:, 1] + _HALF_BAR, work, style)
    bars = {"Setup": line.setups, "Blocked": line.blocked, "Late": late, "Not working": line.pauses}
    bars = {mark: rows for mark, rows in bars.items() if len(rows)}
    for mark, rows in bars.items():
        top, bottom = (0.27, _HALF_BAR) if mark == "Late" else (-0.25, 0.25)
        if mark == "Not working":
            draw(rows[:, 0] - 0.5, rows[:, 1] - 0.5, rows, _MARKS[mark])
        else:
            draw(rows[:, 1] + top, rows[:, 1] + bottom, rows, _MARKS[mark])
    return list(bars)


def _number_bars(axes: Axes, line: Timeline) -> None:
    """Write a job's position in each of its bars that has room."""
    place, lane, left, right = line.work.T
    inches = (right - left) / line.span * (_WIDTH - 1.5)
    for bar in np.flatnonzero(inches > 0.07 * (np.log10(place + 1) // 1 + 1) + 0.02)[:3000]:
        middle, number = (left[bar] + right[bar]) / 2, str(int(place[bar]) + 1)
        axes.text(middle, lane[bar], number, ha="center", va="center", fontsize=8, in_layout=False)


def _draw_due_dates(axes: Axes, line: Timeline, numbered: bool) -> None:
    """A last lane, in which a date beyond the chart points off its edge."""
    lane, places = len(line.lanes), np.clip(line.due, 0, line.span)
    sides = {"<": line.due < places, "^": line.due == places, ">": line.due > places}
    for marker, is_there in sides.items():
        chosen = np.flatnonzero(is_there)[np.argsort(line.is_late[is_there])]  # red goes on top
        colours = np.where(line.is_late[chosen], _RED, "#555555").tolist()
        lanes = np.full(len(chosen), lane - 0.3)
        axes.scatter(places[chosen], lanes, 22, colours, marker=marker, clip_on=False, linewidths=0)
    groups: list[list[int]] = []  # dates too close together for a label each
    for place in np.argsort(places)[: np.isfinite(places).sum()] if numbered else ():
        if not groups or places[place] - places[groups[-1][0]] > 0.035 * line.span:
            groups.append([])
        groups[-1].append(int(place))
    for group in groups:
        numbers = [str(place + 1) for place in group[:3]]
        numbers += [f"+{len(group) - 3}"] * (len(group) > 3)
        text = "\n".join(filter(None, (" ".join(numbers[:2]), " ".join(numbers[2:]))))
        middle = float(places[group].mean())
        axes.text(middle, lane - 0.15, text, ha="center", va="top", fontsize=7, in_layout=False)


def _explain(figure: Figure, axes: Axes, marks: list[str], above: bool) -> None:
    """The key goes to the side of the chart that the jobs' names leave free."""
    if marks:
        handles = [Patch() for _ in marks]
        for handle, mark in zip(handles, marks, strict=True):
            handle.update(_MARKS[mark])
        if above:
            axes.legend(
                handles, marks, loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False
            )
        else:
            figure.legend(handles, marks, loc="outside lower center", ncols=4, frameon=False)


def _label_time(axes: Axes, line: Timeline) -> None:
    if not line.shop._calendar:
        axes.set_xlabel(f"Time ({line.shop._unit})" if line.shop._unit else "Time")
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
