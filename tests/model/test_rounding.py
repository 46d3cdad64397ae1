"""Full-precision floats are rounded with a note, and all other numbers stay exact."""

import numpy as np
import pytest

import gpu_aco
from gpu_aco._model.objective import choose_objective, pose


@pytest.mark.parametrize("size", [(2, 2), (50, 5), (500, 20), (20_000, 20)], ids=str)
@pytest.mark.parametrize("unit", [1e-5, 1, 100, 1e4])
def test_random_floats_leave_room_for_any_objective(size, unit):
    rng = np.random.default_rng(1)
    times, jobs = rng.random(size) * unit, size[0]
    due = rng.random(jobs) * jobs * unit
    shop = gpu_aco.Instance(times, weights=rng.random(jobs) * 10, due=due)
    assert "times rounded to" in shop.summary
    assert abs(shop.times - times).max() <= unit * (1e-6 if jobs <= 500 else 1e-3)
    assert abs(np.array(shop.due) - due).max() <= unit * 1e-3
    for goal in ("flowtime",), ("tardiness", 0.3, 0.1), (None, 0.35):
        assert pose(shop, choose_objective(*goal)).worst_cost < 2**62


def test_short_floats_lists_and_files_are_rounded_alike(tmp_path):
    times = np.random.default_rng(2).random((300, 10))
    np.savetxt(tmp_path / "shop.txt", times)
    for source in times.tolist(), times.astype(np.float32), tmp_path / "shop.txt":
        result = gpu_aco.evaluate(source, range(300))
        assert result.makespan == pytest.approx(gpu_aco.evaluate(times, range(300)).makespan)


def test_float_setups_are_rounded_too():
    rng = np.random.default_rng(3)
    setups = rng.random((3, 40, 40)) * 9
    shop = gpu_aco.Instance(rng.random((40, 3)) * 99, setups=setups, weights=rng.random(40))
    assert "setups rounded to 6 decimals" in shop.notes
    assert abs(pose(shop, choose_objective()).setups / shop.scale - setups).max() <= 5e-7


def test_float_weights_beside_whole_times_are_rounded_alone():
    shop = gpu_aco.Instance([[5, 4], [7, 3]], weights=[0.7236498127364912, 0.1928374619283746])
    assert (shop.scale, shop.weights) == (1, (0.72365, 0.192837))
    assert shop.notes == ("weights rounded to 6 decimals",)


@pytest.mark.parametrize(
    ("times", "scale"),
    [
        (np.array([[0.1 + 0.2, 1 / 3]]), 30),
        (np.array([[0.1, 2.5]], np.float32), 10),
        ([[0.123456789, 2.0]], 10**9),
        (np.array([[3.0, 4.0]]), 1),
    ],
)
def test_what_a_person_could_have_written_stays_exact(times, scale):
    shop = gpu_aco.Instance(times)
    assert (shop.scale, shop.notes) == (scale, ())


@pytest.mark.parametrize(("time", "cause"), [(1e30, "too large"), (1.2345e-40, "too small")])
def test_what_rounding_cannot_save_is_refused(time, cause):
    with pytest.raises(gpu_aco.InputError, match=rf"times\[0\]\[0\].*{cause}"):
        gpu_aco.Instance([[time]])


def test_changeovers_count_in_the_shops_own_units():
    shop = gpu_aco.Instance([[0.5], [0.25]], products=[0, 1], setups=[[[0, 1.5], [2, 0]]])
    assert gpu_aco.evaluate(shop, [0, 1], objective="setups").objective == 1.5
    assert gpu_aco.evaluate(shop, [0, 1], objective="setups", v=2).objective == 1.5 + 2 * 2.25
