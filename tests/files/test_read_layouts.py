"""The layouts of published benchmarks, and text that is anything at all."""

import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from test_read_text import ONE, TWO

import gpu_aco

TIMES = [[5, 4], [7, 3], [10, 12]]
TAILLARD = """number of jobs, number of machines, initial seed, upper bound and lower bound :
  3  2  873654221  34  30
processing times :
 5 7 10
 4 3 12
"""
PAIRS = "3 2\n0 5 1 4\n0 7 1 3\n0 10 1 12\n"
OR_LIBRARY = "".join(
    f" +++++++\n\n instance {name}\n\n +++++++\n About it\n{PAIRS}" for name in ("car1", "hel2")
)
LAYOUTS = {
    "taillard": TAILLARD,
    "five header numbers": "3 2 873654221 34 30\n5 7 10\n4 3 12\n",
    "a row a machine": "3 2\n5 7 10\n4 3 12\n",
    "a row a job": "3\n2\n5 4\n7 3\n10 12\n",
    "pairs from 0": PAIRS,
    "pairs from 1, due dates": "3 2\n1 5 2 4\n1 7 2 3\n1 10 2 12\nReldue\n-1 9 -1 2\n-1 8 -1 1\n",
    "tags": "[JOBS=3]\n[MACHINES=2]\n[PT=5,7,10;4,3,12]\n",
    "json": json.dumps({"times": TIMES}),
    "csv": "job,M1,M2\nJ1,5,4\nJ2,7,3\nJ3,10,12\n",
}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("layouts") / "shop.txt"

    def saved(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_recognised(saved, layout):
    assert gpu_aco.read(saved(LAYOUTS[layout])).times.tolist() == TIMES


@pytest.mark.parametrize(
    ("header", "reading"),
    [("Instance,Job,1,2", {}), ("Instance,Job,M1,M2", {}), ("Instance,,0,1", {"header": True})],
)
def test_a_column_of_instances_beside_numbered_machines(saved, header, reading):
    rows = "a,X,5,4\na,Y,7,3\nb,X,6,2\nb,Y,8,9\n"
    shops = gpu_aco.read_all(saved(f"{header}\n{rows}"), **reading)
    found = {shop.name: shop.ticks.tolist() for shop in shops}
    assert found == {"a": [[5, 4], [7, 3]], "b": [[6, 2], [8, 9]]}


def test_several_instances_are_listed_picked_or_all_taken(saved):
    with pytest.raises(gpu_aco.InputError, match=r"--instance.*1 car1, 2 hel2"):
        gpu_aco.read(saved(OR_LIBRARY))
    assert [gpu_aco.read(saved(OR_LIBRARY), instance=i).name for i in ("car1", 2)] == [
        "car1",
        "hel2",
    ]
    assert [shop.name for shop in gpu_aco.read_all(saved(TAILLARD * 2))] == ["shop-1", "shop-2"]


def test_a_job_shop_is_refused(saved):
    with pytest.raises(gpu_aco.InputError, match="same route"):
        gpu_aco.read(saved(PAIRS.replace("0 7 1 3", "1 7 0 3")))


PIECES = st.sampled_from(
    [
        *'\n,;\t |"-.:[]{}=#0123',
        "",
        "job",
        "Total",
        "machine",
        "1e99",
        "9" * 40,
        "\0",
        "²",
        "٣",
        "1:05",
    ]
)


@st.composite
def damaged(draw):
    long_form = "job,machine,time\nA,Saw,1\nA,Oven,2\nB,Saw,3\nB,Oven,4\n"
    text = draw(
        st.sampled_from([*LAYOUTS.values(), OR_LIBRARY, long_form, *ONE.values(), *TWO.values()])
    )
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(PIECES) + text[at + draw(st.integers(0, 6)) :]
    return text


@settings(max_examples=1500)
@given(damaged() | st.lists(PIECES, max_size=30).map("".join) | st.binary(max_size=60))
def test_any_text_gives_an_instance_or_our_own_error(saved, content):
    with suppress(gpu_aco.InputError):
        for shop in gpu_aco.read_all(saved(content)):
            assert shop.ticks.shape == (len(shop.job_names), len(shop.machine_names))
            assert shop.ticks.min() >= 0
    with suppress(gpu_aco.InputError):
        assert sorted(gpu_aco.evaluate(TIMES, saved(content)).order) == [0, 1, 2]


def test_a_stray_sequence_does_not_cost_an_instance_its_constraints(saved, caplog):
    text = '{"format_version": 2, "times": [[1, 2], [3, 4]], "due": [5, 6], "sequence": [1, 0]}'
    assert gpu_aco.read(saved(text)).due == (5, 6) and "left out: sequence" in caplog.text
