"""A result, or a comparison of two, for a person."""

from collections.abc import Iterator
from datetime import datetime
from itertools import compress
from typing import Any

from gpu_aco._api.compare import Comparison, difference
from gpu_aco._api.evaluate import Evaluation
from gpu_aco._base.choices import OBJECTIVES_BESIDE_U_AND_V
from gpu_aco._base.text import LeftOut, counted, listing, printable, shorten
from gpu_aco._cli.layout import table
from gpu_aco._cli.terminal import number
from gpu_aco._model.appraisal import Baseline, Gap, baselines, judge_gap
from gpu_aco._model.calendar import SECOND
from gpu_aco._model.delays import SPARE, delays
from gpu_aco._model.instance import Instance
from gpu_aco._model.machines import load_table
from gpu_aco._model.moments import moment
from gpu_aco._model.operations import HOUR, calendar_text, finishes_json, moment_text, time_text
from gpu_aco._model.result import JsonObject, Result
from gpu_aco._model.schedule import DUE_KEYS, Schedule
from gpu_aco._steps.problem import Feature

_MOST_ANALYSED = 200_000  # operations; more would hold up the summary
_REMARKS = {
    Gap.MOSTLY_SLACK: (
        "most of this gap is probably slack in the bound, not room for a better schedule: bounds "
        "for such a shop are loose, and the second half of the search gained little or nothing. "
        "That is a judgement, not a proof"
    ),
    Gap.STILL_CLOSING: "the search was still gaining: a longer --time-limit may do better",
}


def value_rows(values: Result | Evaluation) -> dict[str, str]:
    schedule, shop = values._schedule, values._shop
    rows = {
        "read": f"{printable(shop.name)}: {shop._summary(with_warnings=False)}",
        **({"warning": "\n".join(shop.warnings)} if shop.warnings else {}),
        "objective": f"{number(values.objective)} ({_goal(values, shop.weights is not None)})",
        "flowtime": time_text(shop, values.flowtime),
        "makespan": time_text(shop, values.makespan),
    }
    if calendar := shop._calendar:
        dates = calendar.start, moment(shop, max(schedule.completions), ending=True)
        counts = "clock time, closed hours included" if calendar.is_clock else "working time"
        rows["dates"] = f"{' to '.join(map(moment_text, dates))}; the values count {counts}"
    if values.tardiness is not None:
        rows["late"] = _lateness(values) if values.late_jobs else "no job"
    if values.setups is not None:
        count = int((schedule.operations.setup > 0).sum())
        rows["setups"] = f"{count:,}, taking {time_text(shop, values.setups)}"
    if shop.ticks.size <= _MOST_ANALYSED:
        # A label of spaces carries on the row above.
        rows |= dict(zip(("why late", " ", "  "), _reasons(values), strict=False))
        rows |= _load_rows(schedule)
    return rows


def summary(result: Result, whole_order: bool) -> str:
    rows = value_rows(result)
    rows["bound"] = f"{number(result.lower_bound)} ({_proof(result)})"
    if remark := _REMARKS.get(judge_gap(result)):
        rows["note"] = remark
    shop = result._shop
    if result.objective and _overtaking_may_help(shop) and shop._problem.wait_limits is None:
        if shop.flow == "buffered":
            rows["hint"] = "every stage takes the jobs in one order; --overtaking may do better"
    if not result.objective and not result.then:
        rows["hint"] = "many plans may be as good; --then flowtime or setups chooses among them"
    for label, other in zip(("against", ""), baselines(result), strict=False):
        rows[label] = _comparison(result, other)
    if (before := result.initial_objective) is not None:
        gain = (before - result.objective) / (before or 1)
        rows["gain"] = f"{gain:.2%} on the initial order's {number(before)}"
    if result.replan:
        rows |= _change_rows(result.replan, has_dates=shop._calendar is not None)
    if result.freeze:
        rows["frozen"] = listing(result.sequence[: result.freeze])
    rows["ran"] = (
        f"{result.algorithm} on {result.backend}, seed {result.seed}, "
        f"{counted(result.iterations, 'iteration')}, {result.seconds:.2f} s, "
        f"stopped by: {result.stop_reason}"
    )
    names = result.sequence
    order = ", ".join(map(printable, names)) if whole_order else listing(names, 30)
    return f"{table(rows)}\n{'order':11}{order}"  # on one line, to be copied whole


def _change_rows(replan: JsonObject, has_dates: bool) -> dict[str, str]:
    later, earlier = ("on a later day", "on an earlier day") if has_dates else ("later", "earlier")
    kinds = {"newly_late": "now late", "later": f"finish {later}", "earlier": f"finish {earlier}"}
    jobs = [f"{label}: {listing(replan[key])}" for key, label in kinds.items() if replan[key]]
    new = [f"{printable(job)} finishes at {end}" for job, end in replan["new"].items()][:12]
    return {
        "replan": f"as of {replan['now']}; {replan['moved']:,} of the "
        f"{replan['operations_to_come']:,} operations to come change machine",
        "changed": "; ".join(jobs)
        or f"no job of the earlier plan has become late, or finishes {later}",
    } | ({"new": "; ".join(new)} if new else {})


def _goal(values: Result | Evaluation, has_weights: bool) -> str:
    name = values.objective_name
    terms = [f"{values.u:g} * flowtime", f"{values.v:g} * makespan"]
    if name in OBJECTIVES_BESIDE_U_AND_V:
        terms = [name, *(t for t, rate in zip(terms, (values.u, values.v), strict=True) if rate)]
    elif name != "weighted":
        terms = [name]
    is_weighted = has_weights and (values.u or name in ("tardiness", "late-jobs"))
    then = f"; then {values.then}" if isinstance(values, Result) and values.then else ""
    return " + ".join(terms) + (", with the jobs' weights" if is_weighted else "") + then


def _proof(result: Result) -> str:
    if result.gap is None:
        return "no gap can be given while the bound is 0"
    if result.gap:
        return f"gap {result.gap:.3%}" if result.gap >= 1e-5 else "gap under 0.001%"
    limits = ["keep the frozen jobs"] * bool(result.freeze)
    limits += ["hand the jobs to every stage in one order"] * _overtaking_may_help(result._shop)
    among = f" among those that {' and '.join(limits)}" if limits and result.objective else ""
    if any(isinstance(note, LeftOut) for note in result._shop.notes):
        among += ", without what was left out"
    return f"the schedule is optimal{among}"


def _overtaking_may_help(shop: Instance) -> bool:
    """Whether jobs can reach a stage out of order, and yet may not take it so."""
    out_of_step = Feature.COPIES | Feature.SKIPS | Feature.WAITS
    return bool(shop._problem.features & out_of_step) and not shop.overtaking


def _comparison(result: Result, other: Baseline) -> str:
    late = other.measures["late_jobs"]
    text = f"{other.label} gives {number(other.objective)}"
    text += "" if late is None else f", with {counted(late, 'job')} late"
    if result.objective == other.objective:
        return f"{text}; this plan is as good"
    if result.objective > other.objective:
        return f"{text}; this plan is worse, so search for longer"
    return f"{text}; this plan saves {1 - result.objective / other.objective:.1%}"


def _lateness(values: Result | Evaluation) -> str:
    shop, is_late = values._shop, values._schedule.is_late
    sizes = (time_text(shop, x or 0) for x in (values.tardiness, values.max_tardiness))
    text = "by {} in all and {} at most".format(*sizes)
    if shop._calendar:
        totals, unit = finishes_json(values._schedule), float(shop._calendar.tick * shop.scale)
        sizes = (calendar_text(totals[f"calendar_{key}"] * unit * SECOND) for key in DUE_KEYS[::2])
        text += " (on the calendar, {} and {})".format(*sizes)
    names = list(compress(values.sequence, is_late))
    return f"{len(names):,} of {shop.jobs:,} jobs, {text}: {listing(names)}"


def _reasons(values: Result | Evaluation) -> Iterator[str]:
    """The two main causes, for the three latest jobs."""
    for position, parts in delays(values._schedule, 3):
        causes = [
            f"{cause} {time_text(values._shop, values._shop._in_units(ticks))}"
            + (f" at {shorten(machine)}" if machine else "")
            + (f" behind {behind}" if behind else "")
            for cause, ticks, machine, behind in parts
            if cause != SPARE
        ]
        yield f"{shorten(values.sequence[position])}: {'; '.join(causes[:2])}"


def _load_rows(schedule: Schedule) -> dict[str, str]:
    stages, machines = load_table(schedule, by_stage=True), load_table(schedule)
    top = stages["bottleneck"].index("yes")
    shares = [f"{x[top]:.0f}% {use[:-2]}" for use, x in stages.items() if "%" in use and x[top]]
    rows = {"bottleneck": f"{shorten(stages['machine'][top])}: {', '.join(shares) or 'no work'}"}
    unused = list(compress(machines["machine"], (not jobs for jobs in machines["jobs"])))
    return rows | ({"unused": listing(unused)} if unused else {})


def comparison_text(comparison: Comparison) -> str:
    """The totals, then the jobs that have changed; without finishes, those that have moved."""
    totals = [["", "before", "after", "change"]]
    for key, values in comparison.totals.items():
        pair = [round(x, 1) if x and "hours" in key else x for x in values]
        if None not in pair or key == "finish":
            totals.append([key.replace("_", " "), *_side_by_side(*pair)])
    key = "position" if comparison.notes else "finish"
    jobs = [["job", f"{key} before", f"{key} after", "change", "due", ""]]
    for job in comparison.jobs:
        pair, late = ([job[f"{x}_before"], job[f"{x}_after"]] for x in (key, "late"))
        marks = ["new"] * (not job["position_before"]) + ["gone"] * (not job["position_after"])
        if late[1] or (late[0] and late[1] is False):
            marks.append("no longer late" if not late[1] else "now " * (late[0] is False) + "late")
        if pair[0] != pair[1] or set(late) == {True, False}:
            due = _cell(job["due_after" if job["position_after"] else "due_before"])
            jobs.append([shorten(job["job"]), *_side_by_side(*pair), due, ", ".join(marks)])
    same = f"The {key} is the same for {counted(len(comparison.jobs) + 1 - len(jobs), 'job')}."
    tables = map(_columns, [totals, jobs] if jobs[1:] else [totals])
    return "\n\n".join([*tables, same, *(table({"note": note}) for note in comparison.notes)])


def _side_by_side(before: Any, after: Any) -> list[str]:
    size = abs(change := difference(before, after) or 0)
    text = calendar_text(size * HOUR) if isinstance(after, datetime) else number(size)
    return [_cell(before), _cell(after), "+-"[change < 0] + text if change else ""]


def _cell(value: Any) -> str:
    return "-" if value is None else moment_text(value)


def _columns(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
