"""A result, for a person."""

from datetime import datetime

from gpu_aco._api.evaluate import Evaluation
from gpu_aco._base.choices import OBJECTIVES_BESIDE_U_AND_V
from gpu_aco._base.text import LeftOut, counted, listing, printable
from gpu_aco._cli.layout import table
from gpu_aco._cli.terminal import number
from gpu_aco._model.appraisal import Baseline, Gap, baselines, judge_gap
from gpu_aco._model.instance import Instance
from gpu_aco._model.moments import date_text, moment
from gpu_aco._model.result import JsonObject, Result
from gpu_aco._model.schedule import Schedule
from gpu_aco._steps.problem import Feature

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
    unit = f" {shop._unit}" if shop._unit else ""
    rows = {
        "read": f"{printable(shop.name)}: {shop._summary(with_warnings=False)}",
        **({"warning": "\n".join(shop.warnings)} if shop.warnings else {}),
        "objective": f"{number(values.objective)} ({_goal(values, shop.weights is not None)})",
        "flowtime": number(values.flowtime) + unit,
        "makespan": number(values.makespan) + unit,
    }
    if shop._calendar:
        finish = moment(shop, max(schedule.completions), ending=True)
        assert isinstance(finish, datetime)
        dates = (f"{date:%a} {date_text(date)}" for date in (shop._calendar.start, finish))
        rows["dates"] = " to ".join(dates) + "; the values count working time"
    if values.tardiness is not None and values.max_tardiness is not None:
        late = [
            name for name, is_late in zip(values.sequence, schedule.is_late, strict=True) if is_late
        ]
        rows["late"] = (
            f"{len(late):,} of {shop.jobs:,} jobs, by {number(values.tardiness)}{unit} in all and "
            f"{number(values.max_tardiness)}{unit} at most: {listing(late)}"
            if late
            else "no job"
        )
    if shop._problem.setups is not None:
        lengths = [length for length in schedule.operations.setup.tolist() if length]
        count, ticks = len(lengths), sum(lengths)
        rows["setups"] = f"{count:,}, taking {number(shop._in_units(ticks))}{unit}"
    if shop.flow == "blocking":
        ticks = sum((schedule.operations.leave - schedule.operations.end).tolist())
        rows["blocked"] = f"{number(shop._in_units(ticks))}{unit} of machine time"
    if shop.copies:
        rows["copies"] = "; ".join(_loads(schedule))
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
    return {
        "replan": f"as of {replan['now']}; {replan['moved']:,} of the "
        f"{replan['operations_to_come']:,} operations to come change machine",
        "changed": "; ".join(jobs) or f"no job has become late, or finishes {later}",
    }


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


def _loads(schedule: Schedule) -> list[str]:
    """How many jobs each copy takes, for the machines that have several."""
    shop, steps, loads = schedule.shop, schedule.operations, []
    for machine, copies in enumerate(shop.copies or ()):
        if copies > 1:
            taken = steps.copy[steps.machine == machine]
            counts = " + ".join(str((taken == copy).sum()) for copy in range(copies))
            loads.append(f"{printable(shop.machine_names[machine])} takes {counts} jobs")
    return loads
