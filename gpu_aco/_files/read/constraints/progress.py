"""The keyword `progress`, from the rows of a Progress sheet."""

from gpu_aco._base.text import quoted
from gpu_aco._files.read.cells import Names, Row
from gpu_aco._files.read.constraints.machines import Machines
from gpu_aco._files.read.constraints.values import Values
from gpu_aco._files.read.floor import choice_in
from gpu_aco._model.instance import Instance
from gpu_aco._model.tables import Entry
from gpu_aco._model.work_done import FINISHED, NOT_BEGUN

_STATES = {
    **dict.fromkeys(("finished", "done"), FINISHED),
    **dict.fromkeys(("not begun", "not started"), NOT_BEGUN),
    "running": "",
}


def progress(shop: Instance, machines: Machines, values: Values) -> list[dict[int, Entry]]:
    """By job and stage. A row without a machine speaks of the whole job."""
    jobs, found = Names("job", shop.job_names), [dict[int, Entry]() for _ in shop.job_names]
    for row in machines.floor.tables["progress"]:
        job, cell, state = jobs.find(row["job"]), row["machine"], _state(row, values)
        stages = machines.meant(cell, whole=False)
        if stages is None and state.value not in (FINISHED, NOT_BEGUN):
            raise cell.error("say at which machine that much is left")
        skips = shop._problem.skips
        route = {s for s in range(shop.machines) if skips is None or not skips[job, s]}
        for stage in route if stages is None else stages:
            if stage not in route or stage in found[job]:
                fault = "has another row for" if stage in route else "does not visit"
                raise cell.error(f"job {quoted(row['job'].text)} {fault} {machines.names[stage]}")
            found[job][stage] = state
    return found


def _state(row: Row, values: Values) -> Entry:
    status, time, pieces = row["state"], row["time"], row["pieces"]
    word = "" if status.is_blank else _STATES[choice_in(status, (*_STATES,))]
    left, count = values.durations([time])[0], values.numbers([pieces])[0]
    if bool(word) + (left is not None) + (count is not None) != 1:
        raise status.error("give one of: finished, not begun, the time left, or the pieces left")
    if count is not None:
        return Entry(f"{float(count):.15g} pieces", pieces.place)
    return Entry(word, status.place) if word else Entry(left, time.place)
