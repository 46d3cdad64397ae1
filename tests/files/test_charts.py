"""What the Gantt chart shows, as a figure and as a page in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
import shops
from hypothesis import given
from hypothesis import strategies as st
from plans import MONDAY, on_day_shifts, planned

import gpu_aco
from gpu_aco._files.write import lettering
from gpu_aco._model.calendar import Calendar

NAMES = ["<img src=x onerror=alert(1)>", "</script><b>$plan", "Oak table"]
SHOP = gpu_aco.Instance(
    [[200, 100], [300, None], [40, 60]],
    name="<i>shop",
    job_names=NAMES,
    machine_names=["Saw", "Oven"],
    due=[400, 490, None],
    breaks=[[], [[20, 50]]],
    first=[0, 1, 2],
)
HELPERS = """
const text = (id) => document.getElementById(id).textContent;
const type = (words) => {
  byId("search").value = words;
  byId("search").dispatchEvent(new Event("input"));
};
const point = (kind, time, lane, more) => {
  const box = canvas.getBoundingClientRect();
  const where = { clientX: box.left + xOf(time), clientY: box.top + yOf(lane), ...more };
  canvas.dispatchEvent(new (kind === "wheel" ? WheelEvent : PointerEvent)(kind, where));
  return text("details");
};
const pixel = (time, lane) => [...pen.getImageData(xOf(time), yOf(lane), 1, 1).data].slice(0, 3);
const listed = () =>
  [...document.querySelectorAll("#jobs tbody tr")].map((r) => r.cells[1].textContent);
"""
needs_chromium = pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")


def seen_in_browser(tmp_path, result, script):
    """What `script` put into `seen`, after the page had loaded."""
    gpu_aco.plot_gantt(result, path := tmp_path / "plan.html")
    probe = f"const seen = {{}}; {HELPERS} {script}; document.title = JSON.stringify(seen);"
    path.write_text(path.read_text("utf-8") + f"<script>{probe}</script>", "utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync window-size=1200,800 dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = ["chromium", *(f"--{flag}" for flag in flags.split())]
    command += [f"--user-data-dir={tmp_path / 'profile'}", path.as_uri()]
    far_away = os.environ | {"TZ": "Pacific/Auckland"}
    page = subprocess.run(command, capture_output=True, env=far_away, timeout=200).stdout.decode()
    return json.loads(html.unescape(re.search("<title>(.*?)</title>", page)[1]))


@needs_chromium
def test_the_page_has_details_search_zoom_and_marks(tmp_path):
    script = """
    seen.markup = document.querySelectorAll("img, b, i").length;
    seen.all = listed();
    seen.bar = point("pointermove", 250 * 60, 0.5);
    seen.night = point("pointermove", 484 * 60, 1.5);
    point("pointerleave", 0, 0);
    seen.colours = [pixel(100 * 60, 0.82), pixel(400 * 60, 0.82), pixel(30 * 60, 1.5)];
    byId("late-only").click(); seen.late = listed(); byId("late-only").click();
    type("OAK"); seen.found = [listed(), text("found")];
    byId("search").dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
    seen.atJob = text("range");
    byId("fit").click(); seen.whole = text("range");
    point("wheel", 60, 0.5, { deltaY: -Math.log(4) / 0.002 }); seen.zoomed = view.span / plan.span;
    const before = view.left;
    point("pointerdown", 4000, 0.5); point("pointermove", 400, 0.5, { buttons: 1 });
    seen.moved = view.left - before;
    """
    seen = seen_in_browser(tmp_path, planned(on_day_shifts(SHOP)), script)
    assert (seen["markup"], seen["all"], seen["late"]) == (0, NAMES, NAMES[1:2])
    assert seen["bar"].splitlines() == [
        *(NAMES[1], "Position 2", "Saw: Mon 2027-01-04 09:20 to Tue 2027-01-05 06:20"),
        *("Complete: Tue 2027-01-05 06:20", "Due: Tue 2027-01-05 06:10, late by 10 min"),
    ]
    assert seen["night"] == "Not working: Mon 2027-01-04 14:00 to Tue 2027-01-05 06:00"
    assert seen["colours"] == [[174, 199, 232], [193, 18, 31], pytest.approx([220] * 3, abs=2)]
    assert seen["found"] == [["Oak table"], "1 of 3 jobs"]
    assert seen["atJob"] == "Showing Tue 2027-01-05 06:00 to Tue 2027-01-05 08:00"
    assert seen["whole"] == "Showing Mon 2027-01-04 06:00 to Tue 2027-01-05 08:00"
    assert [seen["zoomed"], seen["moved"]] == pytest.approx([0.25, 3600], rel=0.02)


@needs_chromium
def test_a_large_page_needs_no_element_for_each_bar(tmp_path):
    result = planned(shops.instance_of(shops.dress("uniform", 500, 20, 1, ("due",))))
    script = """
    type("J500"); seen.found = listed();
    seen.elements = document.querySelectorAll("*").length;
    seen.last = point("pointermove", plan.span - 0.5, 19.5);
    """
    seen = seen_in_browser(tmp_path, result, script)
    assert seen["found"] == ["J500"] and seen["elements"] < 500
    assert seen["last"].startswith(f"{result.sequence[-1]}\nPosition 500\nM20: ")


def drying():
    """Two jobs dry overnight, in a shop that runs in clock time and is closed from 14:00."""
    shop = gpu_aco.Instance(
        [[240, 60], [180, 60]],
        job_names=["SO-4100 Oak table", "SO-4101 Oak bench"],
        products=["oak", "oak"],
        waits=[[600, 0]] * 2,
        due=[2000, 1500],
        copies=[1, 3],
        breaks=[[[480, 1440]]] * 2,
    )
    return gpu_aco.evaluate(shop._with(_calendar=Calendar(MONDAY, 60), _unit="min"), [0, 1])


@needs_chromium
def test_the_page_draws_waits_colours_by_product_and_explains(tmp_path):
    script = """
    const cells = (id) => [...byId(id).querySelectorAll("tbody tr")].map((r) => r.innerText.trim());
    const colours = () => [pixel(100 * 60, 0.15), pixel(400 * 60, 0.15)];
    seen.byJob = colours(); byId("by-product").click(); seen.byProduct = colours();
    seen.wait = point("pointermove", 450 * 60, 1.3);
    seen.load = cells("load"); seen.lanes = lanes; seen.key = text("products");
    dispatchEvent(new Event("beforeprint")); seen.printed = canvas.width;
    """
    seen = seen_in_browser(tmp_path, drying(), script)
    assert seen["byJob"][0] != seen["byJob"][1] and seen["byProduct"] == seen["byJob"][:1] * 2
    assert "wait after M1: Mon 2027-01-04 13:00 to Mon 2027-01-04 23:00" in seen["wait"]
    assert seen["lanes"] == ["M1", "wait after M1", "M2 #1", "M2 #2", "M2 #3", "Due"]
    assert seen["load"][0].split() == ["M1", "2", "540", "77.8", "22.2", "yes"]
    assert (seen["key"], seen["printed"]) == ("oak", 3120)


def test_the_figure_names_its_bars_and_squeezes_a_night_that_waits_run_through():
    figure = gpu_aco.plot_gantt(drying(), colour_by="product")
    axes = figure.axes[0]
    assert axes.get_xlim()[1] < 1.03 * 540 * 60
    assert len(set(map(tuple, axes.collections[0].get_facecolor()))) == 1
    assert {"SO-4100 Oak table", "SO-4101 Oak bench"} <= {text.get_text() for text in axes.texts}
    assert "Mon 2027-01-04 06:00 to Tue 2027-01-05 07:00" in figure.get_suptitle()
    with pytest.raises(gpu_aco.InputError, match="the shop has none"):
        gpu_aco.plot_gantt(gpu_aco.evaluate([[1]], [0]), colour_by="product")


def test_a_product_that_names_a_colour_is_drawn_in_it(tmp_path):
    shop = gpu_aco.Instance([[1]] * 4, products=["Bored oak", "WHITE", "Red gloss", "RAL5_Blue"])
    plan = gpu_aco.evaluate(shop, range(4))
    bars = gpu_aco.plot_gantt(plan, colour_by="product").axes[0].collections[0].get_facecolor()
    other, white, red, blue = bars[:, :3]
    assert white.min() > 0.85 and (red.argmax(), blue.argmax()) == (0, 2) and other.argmax() != 2
    gpu_aco.plot_gantt(plan, path := tmp_path / "plan.html")
    in_page = json.loads(re.search(r'"productColours":(.*?])', path.read_text("utf-8"))[1])
    assert [list(bytes.fromhex(x[1:])) for x in in_page] == (bars[:, :3] * 255).round().tolist()


def test_the_page_names_nothing_to_load(tmp_path):
    gpu_aco.plot_gantt(planned([[1, 2]]), path := tmp_path / "plan.html")
    assert not re.search(r"https?:|\b(src|href)=|url\(|@import", path.read_text("utf-8"))


def test_the_figure_marks_late_jobs_breaks_and_due_dates():
    figure = gpu_aco.plot_gantt(planned(SHOP))
    axes = figure.axes[0]
    _, late, pauses = ([p.get_extents() for p in c.get_paths()] for c in axes.collections[:3])
    assert [(box.x0, box.x1) for box in late + pauses] == [(200, 500), (20, 50)]
    assert axes.collections[4].get_offsets()[:, 0].tolist() == [400, 490]
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["Late", "Not working"]


@pytest.mark.parametrize("seed", range(6))
def test_any_shop_can_be_drawn(tmp_path, seed):
    shop = shops.instance_of(
        shops.dress("uniform", 5 + 9 * seed, 3, seed, shops.some_features(seed))
    )
    result = planned(on_day_shifts(shop) if seed % 2 else shop)
    figure = gpu_aco.plot_gantt(result, tmp_path / "plan.svg")
    assert len(figure.axes[0].collections[0].get_paths()) == (shop.ticks > 0).sum()


def test_a_result_without_a_gap_can_be_drawn():
    result = planned(shops.instance_of(shops.dress("uniform", 30, 3, 1, ())))
    vars(result).update(gap=None, lower_bound=0)
    assert gpu_aco.plot_convergence(result).axes[0].get_title() == "instance"


def test_cut_names_show_where_they_differ():
    sizes = ["S", "M", "XL"]
    for form in (
        "Spring collection linen shirt size {}",
        "Spring collection, {}, linen shirt, blue",
    ):
        labels = lettering.short_labels([form.format(size) for size in sizes])
        assert all(f" {size}" in label for size, label in zip(sizes, labels, strict=True))


@given(st.lists(st.tuples(*[st.sampled_from(["", "a" * 14, "b"])] * 6).map("".join), unique=True))
def test_cut_names_stay_distinct_and_short(names):
    labels = lettering.short_labels(names)
    assert len(set(labels)) == len(names) and all(len(label) <= 31 for label in labels)


def test_a_font_with_the_letters_is_used_or_else_there_is_a_warning(caplog, monkeypatch, recwarn):
    result = planned(gpu_aco.Instance([[1], [2]], job_names=["齿轮", "기어"]))
    if any("CJK" in family for family, _ in lettering._installed_fonts()):
        gpu_aco.plot_gantt(result).draw_without_rendering()
        assert not caplog.text and not [w for w in recwarn if "Glyph" in str(w.message)]
    monkeypatch.setattr(lettering, "_installed_fonts", list)
    gpu_aco.plot_gantt(result)
    assert "no installed font has 轮, 齿, 기, 어" in caplog.text
