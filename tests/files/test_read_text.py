"""Times among comments, keywords, brackets and decoration, and several instances in one file."""

import json

import numpy as np
import pytest
from written import OTHER, TIMES, columns, operations, rows, saved

import gpu_aco

GRID, TURNED, CSV = rows(), columns(), "job,M1,M2,M3\n" + rows("J{n},{}", ",")
SECOND = "job,M1,M2,M3\n" + rows("J{n},{}", ",", OTHER)
SQUARE = "0 1 2 3\n4 0 5 6\n7 8 0 9\n1 2 3 0\n"
PAIRS = "".join(f"0 {a} 1 {b} 2 {c}\n" for a, b, c in TIMES)
ENDS = "job,M1,M2,M3\nJ1,15,33,65\nJ2,40,60,72\nJ3,64,98,154\nJ4,92,131,168\n"


def beside(left, right, gap=",,"):
    width = left.split("\n")[0].count(",")
    lines = [text.splitlines() for text in (left, right)]
    height = max(map(len, lines))
    pairs = zip(lines[0] + ["," * width] * height, lines[1] + [""] * height, strict=False)
    return "\n".join([a + gap + b for a, b in pairs][:height])


ONE = {
    "comments above a table": "# Week 12, line 2; in minutes\n# by Ana, 3 March\n" + CSV,
    "comments within a table": CSV.replace("J3", "// rush, from here on\nJ3") + "% the end\n",
    "a comment in colour": "\x1b[32m# name, then times: a b c\x1b[0m\n" + columns("M{n}: {}"),
    "a stray bracket in a title": "Plan [2 days\n" + CSV,
    "a job commented out": CSV + "# J5,1,2,3\n#J6,4,5,6\n",
    "comments after rows": "job,M1,M2,M3\n" + rows("J{n},{} # checked, twice", ","),
    "a header in a comment": "# made by savetxt\n# M1 M2 M3\n" + GRID,
    "a row of a grid commented out": "# 1 2 3\n" + GRID,
    "comments around sizes": "% a test, 2 of 7\n4 3 // jobs, machines\n% times\n" + GRID,
    "comments beside each size": "3 # machines\n4 # jobs\n" + TURNED,
    "a block comment": "/* 20 5\n   was too large */\n4 3\n" + GRID,
    "sizes under their names": "machines jobs\n3 4\n" + TURNED,
    "sizes under m and n": "# m n\n3 4\n" + GRID,
    "machines first, pairs": "3 4\n" + PAIRS,
    "numbered rows": "4 3\n" + rows("{n} {}"),
    "a seed and a bound": "4 3\n12345\n168\n" + GRID,
    "a best order below": "4 3\n" + GRID + "168\n1 2 3 4\n",
    "a record a job": "4 3\n" + rows("{i}\n200\n{}"),
    "sizes with a comma": "4,3\n" + rows("{}", ","),
    "sizes with semicolons": "4;3;\n" + rows("{}", ";"),
    "a plain size over commas": "4 3\n" + rows("{}", ","),
    "records, then a best value": "4 3\n" + rows("{i}\n200\n{}") + "168\n",
    "five numbers under a title": "Jobs Machines Seed UB LB\n4 3 99 168 150\nTimes:\n" + TURNED,
    "sizes and a nested list": f"4 3\n{TIMES}\n",
    "sizes and a list a row": "4\n3\n" + rows("[{}]", ", "),
    "numpy": str(np.array(TIMES)),
    "numpy's repr": repr(np.array(TIMES, np.int32)),
    "a list a row": rows("[{}]", ", "),
    "python": f"import numpy as np\nn, m = 4, 3\np = np.array({TIMES})\ndue = [9, 8, 7, 6]\n",
    "python tuples": f"processing_times = {list(map(tuple, TIMES))}\n",
    "python pairs": f"jobs_data = {[list(enumerate(row)) for row in TIMES]}\n",
    "python dictionary": "times = {\n" + rows("  'J{n}': [{}],", ", ") + "}\n",
    "json under a comment": "// exported\n" + json.dumps({"name": "x", "times": TIMES}),
    "json in a fence": "```json\n" + json.dumps({"name": "x", "times": TIMES}) + "\n```",
    "a list a machine": "n = 4\n" + columns("m{n} = [{}]", ", ") + "due = [9, 8, 7, 6]\n",
    "matlab": "% data\nT = [" + rows(end="; ") + "];\n",
    "matlab over lines": "P = [\n" + rows("{};") + "];\nd = [1 2 3 4];\n",
    "c": "int p[4][3] = {\n" + rows("  {{{}}},", ", ") + "};\n",
    "minizinc": "n_jobs = 4;\nn_machines = 3;\nduration = [|" + rows("{}", ", ", end="\n|") + "|];",
    "minizinc, sizes last": "d = [|" + columns("{}", ",", end="|") + "|];\nn = 4; m = 3;\n",
    "minizinc array2d": "jobs=4;machines=3;\nd=array2d(1..4,1..3,[\n" + rows("{},", ",") + "]);",
    "opl": f"nbJobs = 4;\nnbMchs = 3;\nOpDurations = {TIMES};\nweights = [1 1 1 1];\n",
    "ampl": "data;\nparam n := 4;\nparam m := 3;\nparam p : 1 2 3 :=\n"
    + rows("{n} {}")
    + ";\nend;",
    "ampl turned": "param n:=4;\nparam m:=3;\nparam t: 1 2 3 4 :=\n" + columns("{n} {}") + ";",
    "ampl names": "set JOBS := A B C D;\nset MACH := saw drill oven;\n"
    "param dur: saw drill oven :=\n" + rows("{a} {}") + ";\nparam due := A 5 B 6 C 7 D 8;",
    "ampl triples": "param p :=\n" + operations("{} {} {}") + ";\nparam w := 1 1 2 1 3 1 4 1;",
    "ampl indices": "param time := " + operations("[J{},M{}] {}", " ") + ";",
    "gams": "* flow\nSets j /j1*j4/;\nTable p(j,m)\n  m1 m2 m3\n" + rows("j{n} {}") + ";",
    "yaml": "name: demo\njobs: 4\nmachines: 3\ntimes:\n" + rows("  - [{}]", ", "),
    "ini": "[size]\njobs=4\nmachines=3\n[times]\n" + rows("{}", ",") + "[due]\n1,2,3,4\n",
    "keywords": "NAME : x\nJOBS : 4\nMACHINES : 3\nPROCESSING_TIMES\n" + TURNED + "EOF\n",
    "keywords without signs": "jobs 4\nmachines 3\n" + GRID,
    "sizes below keywords": "Number of jobs\n4\nNumber of machines\n3\nProcessing times\n" + GRID,
    "a sentence of sizes": "Problem 7: 4 jobs, 3 machines\n" + TURNED,
    "setups first": "n=4 m=3\nsetup times:\n" + SQUARE + "processing times:\n" + GRID,
    "setups by machine": "jobs: 4\nmachines: 3\np:\n"
    + GRID
    + "SSD\n"
    + "".join(f"M{machine}\n{SQUARE}" for machine in range(3)),
    "titled blocks": "Processing times\n" + GRID + "Due dates\n90 80 70 60\n",
    "a title a job": "jobs = 4\nmachines = 3\n" + rows("Job {n}\n{}"),
    "keywords and a table": "jobs: 4\nmachines: 3\n\n" + CSV,
    "labels with colons": columns("Machine {n}: {}"),
    "labels with colons and commas": rows("Job {n}: {}", ", "),
    "labels with numbers": "Job Machine 1 Machine 2 Machine 3\n" + rows("Job {n} {}"),
    "dots": "Job....M1....M2....M3\n" + rows("{a}......{}", "...."),
    "underscores": "Job ___ Saw ___ Drill ___ Oven\n" + rows("{a} ___ {}", " ___ "),
    "dashes of any length": "Job --Machine 1 --Machine 2 --Machine 3\nA -----15 ----18---32\n"
    "B-----25------ 20 ---7\nC----- 24---34 -----56\nD ---28 ---33 ---14",
    "a header on two lines": "Job Proc. Time Proc. Time Proc. Time\nMachine 1 Machine 2 Machine 3\n"
    + rows("{a} {}"),
    "the jobs' row headed Job": "Job A B C D\n" + columns("Machine {n} {}"),
    "the jobs' row numbered": "Job,1,2,3,4\n" + columns("M{n},{}", ","),
    "lettered machines": "Jobs 1 2 3 4\n" + columns("Machine {a} {}"),
    "headings with units": "Job Saw time (h) Drill time (h) Oven time (h)\n" + rows("{a} {}"),
    "headings of three words": "Job Work Center 1 Work Center 2 Work Center 3\n" + rows("{a} {}"),
    "all on one line": "Job M1 M2 M3 " + rows("{a} {}", end=" "),
    "sizes and labelled rows": "4 3\n" + columns("M{n}: {}"),
    "sizes and titled rows": "4 3\n" + rows("Job {n}\n{}"),
    "a count alone": "4\n" + GRID,
    "counts before their nouns": "4 jobs\n3 machines\n" + GRID,
    "ampl columns": "param: J: p1 p2 p3 due :=\n" + rows("{a} {} 99") + ";",
    "r": "p <- matrix(c(" + rows("{}", ",", end=",\n") + "), nrow=4, byrow=TRUE)",
    "completion times under other headings": beside(
        CSV, ENDS.replace("job", "x").replace("M", "C")
    ),
    "completion times alone": beside(
        CSV, "\n".join(r[3:] for r in ENDS.split()).replace(",M1,M2,M3", "C1,C2,C3")
    ),
    "a post": "Hi, I have 4 jobs and I need the best order for them.\n\nJob M1 M2 M3\n"
    + rows("{a} {}")
    + "\nCan anyone help me with this by 5 pm?\nThanks\n",
    "markdown": "```\n| **Job** | **M1** | **M2** | **M3** |\n|:--|--:|--:|--:|\n"
    + rows("| **{a}** | {} |", " | ")
    + "```\n",
    "box": "┌───┬──┐\n│ job │ M1 │ M2 │ M3 │\n├───┼──┤\n" + rows("│ {a} │ {} │", " │ ") + "└───┘",
    "latex": "\\begin{tabular}{c|ccc}\nJob & $M_1$ & $M_2$ & $M_3$ \\\\ \\hline\n"
    + rows("$J_{n}$ & {} \\\\", " & ")
    + "\\end{tabular}\n",
    "html": "<table>\n<tr><th>Job<th>M1<th>M2<th>M3\n"
    + rows("<tr><td><b>{a}</b></td>\n<td>{}</td></tr>", "</td><td>")
    + "</table>",
    "a cell a line": "Job\nSaw\nDrill\nOven\n" + rows("{a}\n{}", "\n"),
    "completion times beside": beside(CSV, ENDS),
    "completion times without a gap": beside(CSV, ENDS.replace("M", "C"), ","),
    "completion times below": CSV + "\nCompletion times\n" + ENDS,
    "settings beside": beside(CSV, "Makespan,168\nFlow time,459"),
    "settings on the left": beside("Setting,Value\nShift,480", CSV),
    "changeovers below": CSV + "\nSetups\n,J1,J2\nJ1,0,4\nJ2,5,0\n",
    "a header on each page": CSV.replace("J3", "job,M1,M2,M3\nJ3"),
}
TWO = {
    "one after the other": f"4 3\n{GRID}4 3\n{rows(table=OTHER)}",
    "counted": f"2\n4 3\n{GRID}\n4 3\n{rows(table=OTHER)}",
    "with seeds": f"4 3 87365 168 150\n{TURNED}4 3 37900 190 170\n{columns(table=OTHER)}",
    "with best values": f"4\n3\n{GRID}168\n4\n3\n{rows(table=OTHER)}190\n",
    "under titles": f"Problem 1\n4 3\n{GRID}-----\nProblem 2\n4 3\n{rows(table=OTHER)}",
    "under comments": f"# first\n4 3\n{PAIRS}# second\n4 3\n{rows(table=OTHER)}",
    "keywords": f"jobs=4\nmachines=3\n{GRID}\njobs=4\nmachines=3\n{rows(table=OTHER)}",
    "one size": f"jobs=4\nmachines=3\n{GRID}\n{rows(table=OTHER)}",
    "one line of sizes": f"4 3\nInstance 1\n{GRID}Instance 2\n{rows(table=OTHER)}",
    "titled grids": f"Instance 1\n{GRID}\nInstance 2\n{rows(table=OTHER)}",
    "lists": f"small = {TIMES}\nlarge = {OTHER}\n",
    "tags": "".join(
        f"[JOBS=4]\n[MACHINES=3]\n[PT={columns('{}', ',', t, ';')}]\n" for t in (TIMES, OTHER)
    ),
    "json lines": "".join(json.dumps({"times": times}) + "\n" for times in (TIMES, OTHER)),
    "stacked tables": CSV + SECOND,
    "titled tables": f"Monday\n{CSV}\nTuesday\n{SECOND.replace('J', 'K')}",
    "tables side by side": beside(CSV, SECOND),
    "a column of instances": "instance,job,M1,M2,M3\n"
    + rows("a,J{n},{}", ",")
    + rows("b,J{n},{}", ",", OTHER),
}


@pytest.mark.parametrize("way", ONE)
def test_one_instance(tmp_path, way):
    assert gpu_aco.read(saved(tmp_path, ONE[way])).times.tolist() == TIMES


@pytest.mark.parametrize("way", TWO)
def test_two_instances(tmp_path, way):
    path = saved(tmp_path, TWO[way])
    assert [shop.times.tolist() for shop in gpu_aco.read_all(path)] == [TIMES, OTHER]
    with pytest.raises(gpu_aco.InputError, match=r"holds 2 instances.*--instance"):
        gpu_aco.read(path)
    assert gpu_aco.read(path, instance=2).times.tolist() == OTHER


def test_a_square_instance_runs_as_its_neighbours_do(tmp_path):
    square = TIMES[:3]
    for write in rows, columns:
        path = saved(tmp_path, f"4 3\n{write()}3 3\n{write(table=square)}")
        assert gpu_aco.read(path, instance=2).times.tolist() == square


def test_untitled_blocks_are_pointed_at(tmp_path):
    assert (
        "2 blocks of rows read as one" in gpu_aco.read(saved(tmp_path, f"{GRID}\n{GRID}")).summary
    )


def test_a_broken_instance_is_not_passed_over(tmp_path):
    path = saved(tmp_path, f"set 1\n4 3\n{GRID}set 2\n4 3\n1 2 3\nset 3\n4 3\n{GRID}")
    assert gpu_aco.read(path, instance=3).times.tolist() == TIMES
    with pytest.raises(gpu_aco.InputError, match="row 8 announces 4 jobs"):
        gpu_aco.read_all(path)


@pytest.mark.parametrize(("rows_are", "turn"), [("machines", np.transpose), ("jobs", np.array)])
def test_few_jobs_on_very_many_machines_is_a_question(tmp_path, rows_are, turn):
    table = np.arange(1, 101).reshape(5, 20) * 7 % 97
    path = saved(tmp_path, "5 20\n" + "\n".join(" ".join(map(str, row)) for row in table))
    with pytest.raises(gpu_aco.InputError, match="--rows jobs or --rows machines"):
        gpu_aco.read(path)
    assert np.array_equal(gpu_aco.read(path, rows=rows_are).times, turn(table))


def test_orders_may_begin_with_a_hash(tmp_path):
    shop = gpu_aco.read(saved(tmp_path, "#,M1,M2,M3\n" + rows("#10{n},{}", ",") + "# end\n"))
    assert (shop.job_names[0], shop.times.tolist()) == ("#101", TIMES)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("jobs = 5\nmachines = 3\ntimes =\n" + GRID, "5 jobs x 3 machines, but 4 rows"),
        ("jobs = 4\nmachines = 3\ntimes =\n" + GRID.replace("20", "2O"), "row 5.*'2O'"),
        ("times =\n" + GRID.replace("24", "x"), "'x'"),
        ("p = [[1, 2], [3, 4], [5", "never closed"),
        (str(np.ones((2000, 3), int)), "not printed"),
        ("4\n", "not 'jobs machines'"),
        ("4 3\ntimes\n1 2 3\n4 5 6\n", "2 rows of times"),
        ("n=2\nm=3\ntimes=[[4,5,6],[7,8,9]]\nmachines=[[1,2,3],[3,1,2]]", "same route"),
        ("3 2\n5 4\n7 3\n10 12\n8 8\n", "4 rows of times"),
    ],
)
def test_what_is_broken_is_never_read_in_part(tmp_path, text, cause):
    with pytest.raises(gpu_aco.InputError, match=cause):
        gpu_aco.read(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("head", "row"), [("job,M1,M2\n", "J,1,2\n"), ("", "1 3\n"), ("M1;M2\n", "4;5\n")]
)
def test_a_table_past_the_limit_is_refused_before_it_is_split(tmp_path, monkeypatch, head, row):
    monkeypatch.setattr("gpu_aco._files.read.guess.text.read_tables", None)
    text = head + "".join(row.replace("J", f"J{n}") for n in range(9000)) + row * 4_991_001
    with pytest.raises(gpu_aco.InputError, match="5,000,001 jobs x 2 machines is over the limit"):
        gpu_aco.read(saved(tmp_path, text))
