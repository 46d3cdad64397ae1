"""The Gantt chart and the convergence plot."""

import io
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import shorten
from gpu_aco._files.write.destination import PathLike, check_output, write_atomically
from gpu_aco._files.write.gantt_page import gantt_page
from gpu_aco._files.write.lettering import families_for
from gpu_aco._files.write.timeline import check_colouring
from gpu_aco._model.instance import Instance
from gpu_aco._model.result import Planned, Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_gantt(
    result: Planned, path: PathLike | None = None, *, colour_by: str = "job"
) -> "Figure | None":
    """Draw the schedule, with a row for each machine.

    Parameters
    ----------
    result
        What `solve` or `evaluate` returned.
    path
        Where to save it, if anywhere: .png, .svg, .pdf, or .html for a page to zoom and search.
    colour_by
        "job", or "product" to show campaigns.

    Returns
    -------
    matplotlib.figure.Figure or None
        None for .html, which matplotlib does not draw.

    Raises
    ------
    InputError
        If `result` is no Result, or the path cannot be written.
    OSError
        If the writing fails.
    """
    extension = _check(result, path, "gantt")
    check_colouring(result._shop, colour_by)
    if path is not None and extension == ".html":
        write_atomically(path, gantt_page(result._schedule, colour_by).encode())
        return None
    from gpu_aco._files.write.gantt_figure import gantt_figure

    return _saved(gantt_figure(result._schedule, colour_by), path, extension)


def plot_convergence(result: Result, path: PathLike | None = None) -> "Figure":
    """Draw the best objective and the proven bound over time.

    Parameters
    ----------
    result
        What `solve` returned.
    path
        Where to save it, if anywhere: .png, .svg or .pdf.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If `result` is no Result, or the path cannot be written.
    OSError
        If the writing fails.
    """
    from gpu_aco._files.write.gantt_figure import blank_figure

    extension = _check(result, path, "chart")
    seconds, values, bounds = zip(
        *result.history, (result.seconds, result.objective, result.lower_bound), strict=True
    )
    figure, axes = blank_figure(8, 4.5)
    axes.step(seconds, values, where="post", label=f"Best schedule, {result.objective:,.12g}")
    axes.step(seconds, bounds, "--", where="post", label=f"Lower bound, {result.lower_bound:,.12g}")
    # The first orders are so poor that they would flatten all the rest.
    gap = max(result.objective - result.lower_bound, 1e-3 * result.objective) or 1
    top = min(values[0], max(values[min(2, len(values) - 1)], result.objective + gap))
    axes.set_ylim(bounds[0] - 0.2 * gap, top + 0.2 * gap)
    axes.set(xlabel="Seconds", ylabel="Objective", xlim=(0, None))
    axes.yaxis.set_major_formatter("{x:,.12g}")
    axes.legend(frameon=False)
    title = shorten(result.instance) + ("" if result.gap is None else f": gap {result.gap:.3%}")
    axes.set_title(title, parse_math=False, usetex=False, family=families_for([title]))
    return _saved(figure, path, extension)


def plot_front(
    shop: Instance,
    names: Sequence[str],
    values: Sequence[Sequence[float]],
    knee: int,
    path: PathLike | None,
) -> "Figure":
    from gpu_aco._files.write.gantt_figure import blank_figure

    extension = "" if path is None else check_output(path, kind="chart", inputs=shop._inputs)
    figure, axes = blank_figure(7, 5)
    axes.step(*zip(*values, strict=True), ".-", where="post", label=f"{len(values)} plans")
    axes.plot(*values[knee], "o", markersize=9, label=f"The knee, point {knee + 1}")
    for axis, name in zip((axes.xaxis, axes.yaxis), names, strict=True):
        axis.set_label_text(name.replace("-", " ").capitalize())
        axis.set_major_formatter("{x:,.12g}")
    axes.legend(frameon=False)
    title = shorten(shop.name)
    axes.set_title(title, parse_math=False, usetex=False, family=families_for([title]))
    return _saved(figure, path, extension)


def _check(result: object, path: PathLike | None, kind: str) -> str:
    """Returns the extension."""
    if not isinstance(result, Planned if kind == "gantt" else Result):
        raise InputError(f"a chart needs a Result of solve, not {type(result).__name__}")
    inputs = result._schedule.shop._inputs
    return "" if path is None else check_output(path, kind=kind, inputs=inputs)


def _saved(figure: "Figure", path: PathLike | None, extension: str) -> "Figure":
    if path is not None:
        data = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # families_for has said so once
            figure.savefig(data, format=extension[1:], dpi=130)
        write_atomically(path, data.getvalue())
    return figure
