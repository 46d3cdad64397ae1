"""A comparison of two plans, for a person."""

from datetime import datetime
from typing import Any

from gpu_aco._base.text import counted, listing, shorten
from gpu_aco._cli.layout import table
from gpu_aco._cli.terminal import number
from gpu_aco._model.comparison import Comparison, difference
from gpu_aco._model.operations import hours_text, moment_text


def change_rows(comparison: Comparison) -> dict[str, str]:
    """Lines for a summary: the jobs that are new or gone, finish on another day, or turn late."""
    groups = {
        key: list[str]() for key in ("new", "gone", "later", "earlier", "now late", "on time")
    }
    for job in comparison.jobs:
        name, old, new = shorten(job["job"], 24), job["finish_before"], job["finish_after"]
        if not job["position_before"]:
            groups["new"].append(name + ("" if new is None else f" ({moment_text(new)})"))
        elif not job["position_after"]:
            groups["gone"].append(name + ("" if old is None else f" ({moment_text(old)})"))
        elif job["change"] and (not isinstance(new, datetime) or old.date() != new.date()):
            when = f"{new:%a %d %b}" if isinstance(new, datetime) else number(new)
            groups["later" if new > old else "earlier"].append(f"{name} ({when})")
        if job["late_after"] and (job["late_before"] is False or not job["position_before"]):
            groups["now late"].append(name)
        elif job["late_before"] and job["late_after"] is False:
            groups["on time"].append(name)
    return {
        label: f"{counted(len(names), 'job')}: {listing(names, width=60)}"
        for label, names in groups.items()
        if names
    }


def comparison_text(comparison: Comparison) -> str:
    totals = [["", "before", "after", "change"]]
    for key, values in comparison.totals.items():
        pair = [round(x, 1) if x and "hours" in key else x for x in values]
        totals.append([key.replace("_", " "), *map(_cell, pair), _change(*pair)])
    jobs = [["job", "finish before", "finish after", "change", "due", ""]]
    if comparison.notes:  # without finishes, the order is all that can be compared
        jobs = [["job", "position before", "position after"]]
    for job in comparison.jobs:
        ends, lates = ([job[f"{k}_before"], job[f"{k}_after"]] for k in ("finish", "late"))
        places, name = (job["position_before"], job["position_after"]), shorten(job["job"])
        if comparison.notes:
            jobs += [[name, *map(_cell, places)]] * (places[0] != places[1])
        elif job["change"] != 0 or lates[0] != lates[1]:
            verdict = "late" if lates[1] else "no longer late" * bool(lates[0] and places[1])
            due = job["due_after" if places[1] else "due_before"]
            jobs.append([name, *map(_cell, ends), _change(*ends), _cell(due), verdict])
    rows = change_rows(comparison)
    if same := len(comparison.jobs) + 1 - len(jobs):
        rows["unchanged"] = counted(same, "job")
    if comparison.notes:
        rows["note"] = ". ".join(comparison.notes)
    return "\n\n".join(
        [_columns(totals), *[_columns(jobs)] * (len(jobs) > 1), table(rows)]
    ).rstrip()


def _cell(value: Any) -> str:
    return "-" if value is None else moment_text(value)


def _change(before: Any, after: Any) -> str:
    if not (change := difference(before, after)):
        return ""
    size = hours_text(abs(change)) if isinstance(after, datetime) else number(abs(change))
    return "+-"[change < 0] + size


def _columns(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
