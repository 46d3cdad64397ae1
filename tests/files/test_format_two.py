"""JSON format 2, writing instances, drawn features, and what a batch takes for the same shop."""

import json
import shutil

import pytest
from command import ROOT, run
from shops import dress, instance_of, some_features

import gpu_aco
from gpu_aco._batch.items import digest
from gpu_aco._files.write.template import write_template

STORED = ROOT / "tests" / "stored"
TIMES = {"format_version": 2, "times": [[1, 2], [3, 4]]}


@pytest.fixture
def read(tmp_path):
    def read(content, **flags):
        (tmp_path / "shop.json").write_text(json.dumps(content))
        return gpu_aco.read(tmp_path / "shop.json", **flags)

    return read


@pytest.mark.parametrize("seed", range(30))
def test_a_shop_is_read_and_written_whole(seed, read, tmp_path):
    content = dress("uniform", 7, 3, seed, some_features(seed))
    shop = read(content)
    gpu_aco.write(shop, tmp_path / "again.json")
    again = gpu_aco.read(tmp_path / "again.json")
    assert digest(shop) == digest(again) == digest(instance_of(content))
    assert json.loads((tmp_path / "again.json").read_text())["times"] == content["times"]


def test_names_and_decimals():
    shop = gpu_aco.read(STORED / "format-2" / "by-name.json")
    assert (shop.scale, shop.due, shop.after, shop.first) == (
        20,
        (9.5, None, 4),
        ((), (2,), ()),
        (2,),
    )
    assert gpu_aco.evaluate(shop, ["Stool", "Desk", "Shelf"]).makespan == 8.6


def test_a_stored_shop_with_dates_opens():
    shop = gpu_aco.read(STORED / "format-2" / "dated.json")
    end = gpu_aco.evaluate(shop, [0, 1]).makespan
    assert str(shop._calendar.moment(end * shop.scale, ending=True)) == "2027-01-11 12:00:00"


def test_dates_survive_writing(tmp_path):
    write_template(tmp_path / "shop.xlsx")
    shop = gpu_aco.read(tmp_path / "shop.xlsx")
    gpu_aco.write(shop, tmp_path / "shop.json")
    again = gpu_aco.read(tmp_path / "shop.json")
    assert (again._calendar, digest(again)) == (shop._calendar, digest(shop))
    with pytest.raises(gpu_aco.InputError, match="dates are fixed"):
        gpu_aco.read(tmp_path / "shop.json", start="2027-02-01")


def test_without_the_version_only_due_dates_count(read):
    shop = read({"times": TIMES["times"], "due": [5, 6], "weights": [2, 3], "flow": "blocking"})
    assert (shop.due, shop.weights, shop.flow) == ((5, 6), None, "buffered")
    assert "left out: weights, flow" in shop.summary and '"format_version": 2' in shop.summary


def test_a_file_may_mix_the_formats(tmp_path):
    items = [{**TIMES, "format_version": version, "weights": [2, 3]} for version in (1, 2)]
    (tmp_path / "two.json").write_text(json.dumps(items))
    assert [shop.weights for shop in gpu_aco.read_all(tmp_path / "two.json")] == [None, (2, 3)]


@pytest.mark.parametrize(
    "keys, message",
    [
        ({"weights": [1, -1]}, r"weights\[1\]: '-1' is negative"),
        ({"weight": [1, 2]}, "no key 'weight'; is it 'weights'"),
        ({"due": [1]}, "due has 1 value for 2 jobs"),
        ({"due": ["2027-01-05", None]}, r"due\[0\].*--start"),
        ({"setups": [[[0, True], [1, 0]]] * 2}, r"setups\[0\]\[0\]\[1\]"),
        ({"setups": [[[0, 1], [1, 0]]] * 2, "products": [0, 2]}, r"products\[1\].*no product"),
        ({"setups": [[[0, 1], [1, 0]]] * 2, "products": ["b", "a"]}, "product_names"),
        ({"times": [[None, None], [1, 2]]}, r"times\[0\].*no operation"),
        ({"shifts": [{"day": "Mon"}]}, r"shifts\[0\]: there is no key 'day'"),
        ({"format_version": 4}, "newer"),
    ],
)
def test_refusals_name_the_key(read, keys, message):
    with pytest.raises(gpu_aco.InputError, match=message):
        read(TIMES | keys)


@pytest.mark.parametrize("extension", [".csv", ".xlsx"])
def test_a_table_keeps_due_dates_and_refuses_the_rest(extension, tmp_path):
    path, shop = tmp_path / f"shop{extension}", gpu_aco.generate(5, 30, features="due")
    gpu_aco.write(shop, path)
    assert digest(gpu_aco.read(path)) == digest(shop)
    with pytest.raises(gpu_aco.InputError, match=r"lose its weights; use \.json"):
        gpu_aco.write(gpu_aco.generate(5, 2, features=["due", "weights"]), path)


def test_a_plain_instance_stays_in_format_one(tmp_path):
    gpu_aco.write(gpu_aco.generate(6, 3), tmp_path / "shop.json")
    assert (tmp_path / "shop.json").read_text() == (STORED / "format-1/shop.json").read_text()


def test_each_drawn_feature_is_there_and_changes_the_digest():
    features = ["weights", "due", "release", "ready", "setups", "after", "first", "blocking"]
    features += ["no-wait", "copies", "skips", "breaks"]
    shops = [gpu_aco.generate(12, 4, features=[feature]) for feature in features]
    assert [shop._problem.features.listed() for shop in shops] == features
    shops += [gpu_aco.generate(12, 4, features=both) for both in ("", "setups,mounted")]
    assert len(set(map(digest, shops))) == len(shops)
    assert gpu_aco.generate(12, 4, features="weights,due").due == shops[1].due


def test_generate_prints_json_where_a_table_would_not_do():
    printed = run("generate", "--jobs", 4, "--features", "due,setups").stdout
    assert json.loads(printed)["due"] == list(gpu_aco.generate(4, features="due").due)


def test_a_folder_from_before_due_dates_were_read_resumes_but_a_new_one_notices_them(tmp_path):
    shutil.copytree(STORED / "format-1", tmp_path, dirs_exist_ok=True)
    path, options = tmp_path / "shop.json", {"iterations": 2, "backend": "reference", "workers": 1}
    plain = json.loads(path.read_text())
    gpu_aco.batch(path, tmp_path / "new", **options)
    path.write_text(json.dumps(plain | {"due": [100.5] * 6}))
    assert gpu_aco.batch(path, tmp_path / "batch", **options).reused == 1
    with pytest.raises(gpu_aco.InputError, match="has changed"):
        gpu_aco.batch(path, tmp_path / "new", **options)


def test_a_batch_does_not_take_its_floor_for_an_instance(tmp_path):
    (orders := tmp_path / "orders").mkdir()
    (orders / "monday.csv").write_text("Job,Saw,Drill\nA,4,1\nB,4,1\n")
    (orders / "floor.json").write_text('{"copies": {"Saw": 2}}')
    options = {"iterations": 0, "backend": "reference", "workers": 1}
    flags = {"shop": orders / "floor.json"}
    outcome = gpu_aco.batch(orders, tmp_path / "out", reading=flags, **options)
    assert (outcome.solved, outcome.failures) == (1, [])
    assert json.loads((tmp_path / "out" / "results.jsonl").read_text())["makespan"] == 6


@pytest.mark.parametrize("names", [None, ["Saw", "Paint"], ["1", "2"]])
@pytest.mark.parametrize("machine", [1, [1]])
def test_downtime_takes_a_machine_by_its_number_from_zero(read, names, machine):
    stop = {"machine": machine, "from": "2027-01-04 01:00", "to": "02:00"}
    dated = {"start": "2027-01-04", "unit": "h", "machine_names": names, "downtime": [stop]}
    assert read(TIMES | dated).breaks == ((), ((1, 2),))


def test_a_replay_on_another_shop_says_so_even_if_the_objective_is_the_same(tmp_path):
    for name, release in ("a.json", 0), ("b.json", 5):
        content = TIMES | {"due": [99, 99], "release": [release] * 2}
        (tmp_path / name).write_text(json.dumps(content))
    quick = "--objective", "tardiness", "--iterations", 0
    run("solve", "a.json", *quick, "--backend", "reference", "--output", "r.json", cwd=tmp_path)
    again = run("solve", "b.json", "--replay", "r.json", "--backend", "reference", cwd=tmp_path)
    assert "the replay gave the flowtime" in again.stderr
