"""Readers and bounds against public benchmark files, which the project does not ship.

Set GPU_ACO_DATA to a folder with taillard/, orlib/, vrf/, formats/, best_known/ and constrained/.
"""

import csv

import pytest
from public_data import DATA, needs_data

import gpu_aco
from gpu_aco._bounds import cheap_bound
from gpu_aco._bounds.choice import provers_for
from gpu_aco._model.objective import choose_objective, pose

pytestmark = needs_data
TA001 = """hexaly_tai20_5.txt taillard_single_tai20_5_0.fsp plain_machine_rows_tai20_5_0.txt
    pyjobshop_naderi_1.txt job_rows_pairs_ta001 scheptk_ta001.txt permutation_flowshop_pkg.csv"""
SHAPES = {
    "20x5_flowshop.xlsx": (20, 5),
    "9x5_flowshop.xlsx": (9, 5),
    "student_header_bom_dane2.csv": (200, 20),
    "stuetzle_course_2025_instanceFromIntro": (5, 3),
    "stuetzle_course_50_20_01": (50, 20),
    "student_instances_5_4.json": (5, 4),
}


@pytest.mark.parametrize("name", TA001.split())
def test_layouts_of_ta001(name):
    assert (
        gpu_aco.read(DATA / "formats" / name).times.tolist() == gpu_aco.read("ta001").times.tolist()
    )


@pytest.mark.parametrize("name", SHAPES)
def test_other_layouts(name):
    assert {shop.times.shape for shop in gpu_aco.read_all(DATA / "formats" / name)} == {
        SHAPES[name]
    }


def test_taillards_files_hold_what_his_seeds_give():
    shops = [shop for path in DATA.glob("taillard/tai*") for shop in gpu_aco.read_all(path)]
    generated = (gpu_aco.read(f"ta{number:03}") for number in range(1, 121))
    assert sorted(s.times.tolist() for s in shops) == sorted(s.times.tolist() for s in generated)


def bound_of(shop, objective, best, work=3_000_000):
    """The provers hear of a worse order than the best, so that a false refutation would show."""
    problem = pose(shop, choose_objective(objective))
    bounds = [cheap_bound(problem)]
    for prover in provers_for(problem, 1 << 27):
        prover.learn(None, best + best // 100 + 2)
        prover.advance(work)
        bounds.append(prover.bound)
    return max(bounds)


def rows_of(path):
    return csv.DictReader(path.read_text().splitlines())


def test_no_bound_passes_a_best_known_value():
    shops = [gpu_aco.read(f"ta{number:03}") for number in range(1, 121)]
    shops += [
        *gpu_aco.read_all(DATA / "orlib" / "flowshop1.txt"),
        *map(gpu_aco.read, DATA.glob("vrf/*")),
    ]
    named, met = {shop.name.lower().removesuffix("_gap"): shop for shop in shops}, []
    for path in DATA.glob("best_known/*.csv"):
        for row in rows_of(path):
            if shop := named.get(row["instance"].lower()):
                best = int(row["best_known"])
                bound = bound_of(shop, path.stem.split("_")[1], best)
                assert 0.6 * best < bound <= best, row
                met.append(bound == best)
    assert len(met) == 120 + 120 + 31 + 48 + 24 and sum(met) > 30


@pytest.mark.parametrize(
    ("suite", "objective", "reading", "least"),
    [
        ("nowait_makespan", "makespan", {"flow": "no-wait"}, 0.5),
        ("blocking_makespan", "makespan", {"flow": "blocking"}, 0.7),
        ("sdst_makespan", "makespan", {}, 0.5),
        ("tardiness_vallada", "tardiness", {}, 0),
        ("weighted_flowtime_ulb", "flowtime", {"weights": "weights"}, 0.7),
        ("weighted_tardiness_ulb", "tardiness", {"weights": "weights"}, 0),
        ("hybrid_carlier_neron", "makespan", {}, 0.9),
        ("hybrid_pan_ruiz", "makespan", {}, 0.7),
    ],
)
def test_nor_one_with_constraints(suite, objective, reading, least):
    folder, checked = DATA / "constrained" / suite, 0
    for row in rows_of(folder / "best_known.csv"):
        source = row["instance"] if "flow" in reading else folder / f"{row['instance']}.txt.gz"
        if ("flow" in reading or source.exists()) and "BELOW_CP_BOUND" not in row["source"]:
            shop, best = gpu_aco.read(source, **reading), int(float(row["best_known"]))
            assert least * best <= bound_of(shop, objective, best) <= best, row
            checked += 1
    assert checked >= 4


def test_no_wait_tours_meet_the_values_that_were_proved_elsewhere():
    rows = rows_of(DATA / "constrained" / "nowait_makespan" / "best_known.csv")
    proved = {row["instance"]: int(row["best_known"]) for row in rows if row["proven"] == "1"}
    for name, best in proved.items():
        assert bound_of(gpu_aco.read(name, flow="no-wait"), "makespan", best, 10**8) == best
    assert len(proved) == 9
