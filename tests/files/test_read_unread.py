"""Numbers beside the times are used, asked about or warned of, and never dropped in silence."""

import json
from pathlib import Path

import pytest
from written import TIMES, columns, rows, saved

import gpu_aco
from gpu_aco._cli.summary import summary

FOLDER = Path(__file__).parent / "dropped"
CASES = {case["file"]: case for case in json.loads((FOLDER / "expected.json").read_text("utf-8"))}
ANSWERS = {
    "factories-line.txt": ("counts 2 factories", {"ignore": "factories"}),
    "trailing-due-row.dat": ("--due 'row 8'", {"due": "row 8"}),
    "person-as-station.csv": ("'Person'.*--columns", {"columns": "Person,Steamer,Grill"}),
}
DUE, SETUPS = (90, 280, 170, 360), [[0, 1, 2, 3], [4, 0, 5, 6], [7, 8, 0, 9], [1, 2, 3, 0]]
GRID, SQUARE = rows(), rows(table=SETUPS)
SIZED, KEYED = f"4 3\n{GRID}", f"jobs = 4;\nmachines = 3;\np = {TIMES};\n"
CSV = "job,M1,M2,M3\n" + rows("J{n},{}", ",")
SSD = "SSD\n" + "".join(f"M{machine}\n{SQUARE}" for machine in range(3))
RELDUE = "Reldue\n" + "".join(f"-1 {due} -1 2\n" for due in DUE)


def setups_by_job(shop):
    products = shop.products or range(shop.jobs)
    return [[[table[a][b] for b in products] for a in products] for table in shop.setups.tolist()]


def as_json(**keys):
    return json.dumps({"processing_times": TIMES, **keys})


@pytest.mark.parametrize("name", CASES)
def test_case(name):
    case, (question, answer) = CASES[name], ANSWERS.get(name, ("", {}))
    flags = {key: FOLDER / x if key == "setups" else x for key, x in case["read_options"].items()}
    if question:
        with pytest.raises(gpu_aco.InputError, match=question):
            gpu_aco.read(FOLDER / name, **flags)
    shop = gpu_aco.read(FOLDER / name, **flags, **answer)
    assert shop.times.tolist() == (case["times"] or case["times_of_one_line"])
    assert list(shop.due or ()) == case.get("due", [])
    expected = case.get("setups") or case.get("setups_by_job")
    assert (None if shop.setups is None else setups_by_job(shop)) == expected


@pytest.mark.parametrize(
    "text",
    [
        SIZED + RELDUE + SSD,
        SIZED + "LBCmax: 168\n" + RELDUE.upper(),
        SIZED + SSD + "Duedate\n90 280 170 360\n",
        SIZED + "Due dates: 90, 280, 170, 360\n",
        SIZED + "DUE_DATES\n90 280 170\n360\n",
        SIZED + "deadlines\n1 90\n2 280\n3 170\n4 360\n",
        SIZED + "Due\nJ4 360\nJ1 90\nJ2 280\nJ3 170\n",
        "4\n3\n77777\n" + "".join(f"{j}\n{DUE[j]}\n{GRID.splitlines()[j]}\n" for j in range(4)),
        KEYED + "dueDate = [90, 280, 170, 360];\n",
        "d = [90 280 170 360];\n" + KEYED,
        "param p: a b c :=\n" + rows("{a} {}") + ";\nparam due := D 360 A 90 B 280 C 170;",
        "param p: a b c :=\n" + rows("{a} {}") + ";\nparam due :=\nD 360\nA 90\nB 280\nC 170;",
        "Processing times\n" + GRID + "Due dates\n90 280 170 360\n",
        "4 3\nDue dates\n90 280 170 360\nProcessing times\n" + GRID,
        "Tiempos de proceso\n" + GRID + "Fechas de entrega\n90 280 170 360\n",
        as_json(due_dates=DUE),
        as_json(deadline={"J2": 280, "J1": 90, "J3": 170, "J4": 360}),
        CSV + "\nDue dates\njob,due\nJ2,280\nJ1,90\nJ3,170\nJ4,360\n",
    ],
    ids=lambda text: text[-40:],
)
def test_titled_due_dates_are_read(tmp_path, text):
    shop = gpu_aco.read(saved(tmp_path, text))
    assert (shop.times.tolist(), shop.due) == (TIMES, DUE)
    assert gpu_aco.read(saved(tmp_path, text), due="none").due is None


@pytest.mark.parametrize(
    "text",
    [
        SIZED + SSD,
        SIZED + RELDUE + SSD,
        SIZED + SSD.replace("\n0 1", "\n-1 1"),
        SIZED + "Setup times\n" + SQUARE,
        "4 3\n" + columns() + "".join(f"Setup times of machine {n}\n{SQUARE}" for n in (1, 2, 3)),
        KEYED + f"setup = {[SETUPS] * 3};\n",
        KEYED + "".join(f"setup{n} = {SETUPS};\n" for n in (1, 2, 3)),
        "jobs: 4\nmachines: 3\np:\n" + GRID + SSD,
        as_json(setup_times=[SETUPS] * 3),
        json.dumps({"jobs": [{"times": row} for row in TIMES], "changeover": SETUPS}),
        CSV + "\nSetups\n,J1,J2,J3,J4\n" + rows("J{n},{}", ",", SETUPS),
        SIZED + "Setups\nJ1 J2 J3 J4\n" + rows("J{n} {}", table=SETUPS),
    ],
    ids=lambda text: text[-60:],
)
def test_titled_setups_are_read(tmp_path, text):
    shop = gpu_aco.read(saved(tmp_path, text))
    assert (shop.times.tolist(), setups_by_job(shop)) == (TIMES, [SETUPS] * 3)


@pytest.mark.parametrize(
    "text, flag, name, key, expected",
    [
        (SIZED + "90\n280\n170\n360\n", "due", "row 6", "due", DUE),
        (SIZED + "90 280 170 360\n2 5 5 1\n", "weights", "row 7", "weights", (2, 5, 5, 1)),
        (SIZED + "Release dates\n0 5 9 0\n", "release", "Release dates", "release", (0, 5, 9, 0)),
        (KEYED + "w = [2, 1, 4, 3];", "weights", "w", "weights", (2, 1, 4, 3)),
        (KEYED + "xyzzy = [20, 10, 40, 35];", "release", "xyzzy", "release", (20, 10, 40, 35)),
        (KEYED + "demand = [2, 1, 1, 1];", "quantity", "demand", "scale", 1),
        (as_json(release_dates=[0, 5, 9, 0]), "release", "release_dates", "release", (0, 5, 9, 0)),
        ("4 3\n" + rows("{i} 20{n}\n{}"), "due", "row 2", "due", (201, 202, 203, 204)),
        (SIZED + SQUARE, "setup", "row 6", "setups", [SETUPS] * 3),
        (KEYED + f"s = {SETUPS};", "setup", "s", "setups", [SETUPS] * 3),
        (KEYED + f"setup = {TIMES};", "setup", "setup", "products", (0, 1, 2, 3)),
    ],
)
def test_a_number_for_each_job_is_a_question(tmp_path, text, flag, name, key, expected):
    path = saved(tmp_path, text)
    with pytest.raises(gpu_aco.InputError, match=r"--ignore '(.*)'$") as asked:
        gpu_aco.read(path)
    every = str(asked.value).split("--ignore ")[1].strip("'").split(",")
    assert name in every and (every[1:] or f"--{flag} '{name}'" in str(asked.value))
    ignored = gpu_aco.read(path, ignore=every)
    assert ignored.times.tolist() == TIMES and ignored._problem.is_plain and not ignored.warnings
    shop = gpu_aco.read(path, ignore=[other for other in every if other != name], **{flag: name})
    assert (setups_by_job(shop) if key == "setups" else getattr(shop, key)) == expected


@pytest.mark.parametrize(
    "text, cause",
    [
        ("4 3 2\n" + columns(), "2 factories"),
        ("4\n3\n3\n" + GRID, "3 factories"),
        ("nbFactories = 2;\n" + KEYED, "2 factories"),
        (as_json(num_factories=2), "2 factories"),
        ("4 3\nFactories: 2\n" + GRID, "2 factories"),
        (as_json(machines_per_stage=[2, 1, 3]), "--parallel copies"),
        ('{"times": [[[0, 5], [1, 3]], [[1, 4], [0, 6]]]}', "job shop"),
        (SIZED + SSD[:-8], "'SSD' has enough numbers for each pair"),
        (SIZED + "Duedate\n90 280 170 360 400\n", "does not fit"),
        (KEYED + f"lag = {[[5, 7]] * 4};", "for each job"),
        ("0 5 1 3 2 7\n1 4 0 6\n2 3 1 8 0 2\n0 9\n", "job shop(?!.*--empty)"),
        ("job,m1,t1,m2,t2\nA,1,5,2,3\nB,2,4,1,6\nC,1,3,,\n", "row 3.*job shop(?!.*--empty)"),
        ("Machine 1,Time 1,Machine 2,Time 2\nSaw,5,Oven,3\nOven,4,,\n", "row 3.*job shop"),
        ("job,Cut,Drawing,Paint\n" + rows("J{n},{}", ","), "'Drawing', may not be a machine"),
        ("job,Cut,Count,Paint\n" + rows("J{n},{}", ","), "'Count', may not be a machine"),
    ],
)
def test_refusals(tmp_path, text, cause):
    with pytest.raises(gpu_aco.InputError, match=cause):
        gpu_aco.read(saved(tmp_path, text))


@pytest.mark.parametrize(
    "text",
    [
        SIZED + "168\n3 1 2 4\n",
        "4 3\n12345\n168\n" + GRID,
        SIZED + "Completion times\n65 72 154 168\n",
        SIZED + RELDUE,
        KEYED + "speed = [1, 2, 1];\nrelease = [0, 0, 0, 0];",
        as_json(optimal_seq=[2, 0, 1, 3], makespan=168),
        "job,M1,M2,M3,Weight\n" + rows("J{n},{},2{n}", ","),
    ],
)
def test_other_numbers_are_a_warning(tmp_path, text, caplog):
    shop = gpu_aco.read(saved(tmp_path, text))
    assert shop.times.tolist() == TIMES
    assert shop.warnings[0].startswith("left out: ") and shop.warnings[0] in caplog.text


@pytest.mark.parametrize(
    "head",
    [
        "Job Cutting Sewing Packing\n(min) (min) (min)\n",
        "Job   Cutting    Sewing    Packing\n      (in minutes)   (in minutes)   (in minutes)\n",
        "Job Cutting\n(min) Sewing\n(min) Packing\n(min)\n",
        "Job\tCutting time\n[min]\tSewing time\n[min]\tPacking time\n[min]\n",
        "Job Machine 1 Machine 2 Machine 3\n(minutes) (minutes) (minutes)\n",
    ],
)
def test_a_heading_may_wrap(tmp_path, head):
    gap = "\t" if "\t" in head else " "
    shop = gpu_aco.read(saved(tmp_path, head + rows("{a}" + gap + "{}", gap)))
    assert (shop.times.tolist(), shop.job_names, shop._unit) == (TIMES, tuple("ABCD"), "min")


def test_times_by_job_stage_and_machine(tmp_path):
    shop = gpu_aco.read(FOLDER / "nested-alternatives.json")
    assert (shop.copies, shop.times[0].tolist(), shop.warnings) == ((1, 2), [10, [22, 7]], ())
    path = saved(tmp_path, '{"times": [[[1.5, null], 4], [[2, 3], 5]]}')
    assert gpu_aco.read(path).times.tolist() == [[[1.5, None], 4], [[2, 3], 5]]
    assert gpu_aco.read(path, parallel="fastest").times.tolist() == [[1.5, 4], [2, 5]]


@pytest.mark.parametrize(
    "text, flags, times, copies",
    [
        ("jobs = 2;\np = [[[5], [3, 7]], [[4], [6, 2]]];", {}, [[5, [3, 7]], [4, [6, 2]]], (1, 2)),
        ('{"times": [[[0, 5], [1, 3]], [[0, 4], [1, 6]]]}', {}, [[5, 3], [4, 6]], None),
        (as_json(machines_per_stage=[2, 1, 2]), {"parallel": "copies"}, TIMES, (2, 1, 2)),
        ("3 2\n2 3\n0 5 1 3\n0 4 1 6\n0 7 1 9\n", {}, [[5, 3], [4, 6], [7, 9]], (2, 3)),
    ],
)
def test_other_layouts_of_stages(tmp_path, text, flags, times, copies):
    shop = gpu_aco.read(saved(tmp_path, text), **flags)
    assert (shop.times.tolist(), shop.copies) == (times, copies)


def test_pairs_under_headings_are_a_flow_shop_if_the_routes_agree(tmp_path):
    shop = gpu_aco.read(saved(tmp_path, "job,m1,t1,m2,t2\nA,2,5,1,3\nB,2,4,1,6\n"))
    assert (shop.times.tolist(), shop.machine_names) == ([[5, 3], [4, 6]], ("M2", "M1"))
    assert gpu_aco.read(saved(tmp_path, "job,m1,t1,m2,t2\nA,7,5,1,3\nB,2,4,9,6\n")).machines == 4


def test_a_square_hybrid_benchmark(tmp_path):
    shop = gpu_aco.read(saved(tmp_path, "3 3\n3 2 3\n4 9 6\n11 3 8\n7 5 9\n"))
    assert (shop.copies, shop.times[0].tolist(), shop.overtaking) == ((3, 2, 3), [4, 11, 7], False)


def test_a_warning_has_its_own_line_and_qualifies_the_optimum(tmp_path):
    path = saved(tmp_path, "job,M1,Weight\nA,2,70\n")
    result = gpu_aco.solve(path, iterations=0, backend="reference")
    lines = summary(result, whole_order=True).splitlines()
    assert "Weight" not in lines[0] and lines[1].startswith("warning    left out: Weight")
    assert any("optimal, without what was left out" in line for line in lines)
    assert result.to_dict()["warnings"] == list(gpu_aco.read(path).warnings)
