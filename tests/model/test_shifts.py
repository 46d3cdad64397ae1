"""No plan of a dated shop runs past its last break, whatever the shop has."""

import json
import pickle
import random
from datetime import datetime, timedelta

import numpy as np
import pytest

import gpu_aco
from gpu_aco._model.calendar import Hours
from gpu_aco.cpu_reference.plan import of_order, of_sequences

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
JOBS, STAGES = 6, 3


def drawn(rng):
    """Few and short shifts, which differ from machine to machine."""
    kind = rng.choice(["overtaking", "max_waits", "blocking", "no-wait", "buffered"])
    copies = [1 if kind in ("blocking", "no-wait") else rng.randint(1, 2) for _ in range(STAGES)]
    names = [f"M{s + 1}" + f" #{c + 1}" * (n > 1) for s, n in enumerate(copies) for c in range(n)]

    def table(draw):
        return [[draw(stage) for stage in range(STAGES)] for _ in range(JOBS)]

    shop = {"format_version": 3, "unit": "h", "start": "2027-01-04 06:00", "copies": copies}
    shop["times"] = table(lambda stage: [rng.randint(1, 8) for _ in range(copies[stage])])
    shop["waits"] = table(lambda _: rng.choice([0, 0, 1, 24, 200]))
    shop["unbroken"] = [rng.random() < 0.6 for _ in range(STAGES)]
    shop["shifts"] = [
        {"machine": name, "days": day, "from": "06:00", "to": f"{rng.choice([14, 22])}:00"}
        for name in names
        for day in rng.sample(DAYS, rng.randint(1, 6))
    ]
    shop["overtime"] = [{"days": f"2027-01-{rng.randint(4, 30)}", "from": "20:00", "to": "05:00"}]
    shop["holidays"] = [{"from": "2027-01-20", "to": f"2027-02-{rng.randint(1, 28)}"}]
    if kind == "overtaking":
        return shop | {kind: True, "after": [[job - 1] * (job % 3 > 0) for job in range(JOBS)]}
    if kind == "max_waits":
        return shop | {kind: [[x + rng.choice([20, 70]) for x in row] for row in shop["waits"]]}
    return shop | {"flow": kind, "waits": table(lambda _: 24)}


@pytest.mark.parametrize("seed", range(30))
def test_no_machine_works_while_it_is_closed(seed, tmp_path):
    rng, shop = random.Random(seed), None
    while not shop:
        (tmp_path / "shop.json").write_text(json.dumps(drawn(rng)))
        try:
            shop = pickle.loads(pickle.dumps(gpu_aco.read(tmp_path / "shop.json")))
        except gpu_aco.InputError as error:
            assert "cannot keep its longest waits" in str(error)
    if seed % 2 and shop.flow == "buffered" and not shop.max_waits:
        shop = shop.replace(unbroken=None, times=shop.ticks * 9)
    problem, arrays = shop._problem, np.random.default_rng(seed)
    for _ in range(8):
        copy = arrays.integers(0, 2, (JOBS, STAGES))
        plan = of_order(problem, arrays.permutation(JOBS).tolist())
        if shop.overtaking:
            plan = of_sequences(problem, arrays.integers(0, 99, (JOBS, STAGES)), copy)
        for job, stage in np.ndindex(JOBS, STAGES):
            own, which = shop._calendar.hours[stage], plan.copy[job, stage]
            start, end = (3600 * int(x[job, stage]) for x in (plan.start, plan.end))
            idle = sum(b - a for a, b in Hours(*own[which % len(own)]).idle(start, end))
            time = problem.machine_times[job, problem.by_machine.starts[stage] + which]
            assert end - start - idle == 3600 * time


def test_working_time_and_the_clock_agree_across_overtime_and_holidays(tmp_path):
    shop = {"format_version": 3, "times": [[1]], "unit": "h", "start": "2027-01-04 06:00"}
    shop["shifts"] = [{"days": "Mon-Fri", "from": "06:00", "to": "08:00"}]
    shop["overtime"] = [{"days": f"2027-01-0{day}", "from": "7", "to": "9"} for day in (4, 6, 9)]
    shop["holidays"] = [{"from": "2027-01-05", "to": "2027-01-07"}]
    (tmp_path / "shop.json").write_text(json.dumps(shop))
    calendar = gpu_aco.read(tmp_path / "shop.json")._calendar
    hours = [(4, 6), (4, 7), (4, 8), (6, 7), (6, 8), (8, 6), (8, 7), (9, 7), (9, 8), (11, 6)]
    for tick, (day, hour) in enumerate(hours):
        begin = datetime(2027, 1, day, hour)
        assert calendar.moment(tick, ending=False) == begin
        assert calendar.moment(tick + 1, ending=True) == begin + timedelta(hours=1)
        assert calendar.worked(int((begin - calendar.start).total_seconds())) == 3600 * tick
