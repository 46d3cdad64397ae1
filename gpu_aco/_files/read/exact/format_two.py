"""JSON instances that say "format_version": 2 or more, in which every key takes effect."""

import difflib
from collections.abc import Mapping

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import Unread, listing, quoted
from gpu_aco._files.read.cells import Cell
from gpu_aco._files.read.columns import column_of
from gpu_aco._files.read.draft import Draft
from gpu_aco._files.read.floor import CHOICES, JSON_KEYS, choice_in, floor_of_json, unit_in
from gpu_aco._files.read.reading import Reading
from gpu_aco._model.calendar_json import calendar_of
from gpu_aco._model.constraints import CONSTRAINTS, LATEST_FORMAT
from gpu_aco._model.instance import Instance
from gpu_aco._model.shifts import with_hours
from gpu_aco._model.tables import Axis, Entry

FORMATS = [str(version) for version in range(2, LATEST_FORMAT + 1)]
_NAMES = ("job_names", "machine_names", "product_names")


def read_format_two(content: Mapping[str, object], stated: str, reading: Reading) -> Draft:
    if stated not in FORMATS:
        raise InputError(f"format_version {quoted(stated)} needs a newer gpu-aco")
    version = int(stated)
    known = [*_NAMES, *(key for key, each in CONSTRAINTS.items() if each.since_format <= version)]
    keys = ("format_version", "name", "times", "calendar", *known, *JSON_KEYS[min(version, 3)])
    keys += ("hours",) * ("calendar" in content)
    if reading.columns or reading.ignore or reading.quantity or reading.rows == "machines":
        raise InputError(
            f"--rows, --columns, --ignore and --quantity do not apply to format {version}"
        )
    if not isinstance(content.get("times"), list):
        raise InputError('expected "times": a list of times for each job')
    left = [key for key in content if key not in keys]
    for key in (key for key in left if key not in CONSTRAINTS):
        for meant in difflib.get_close_matches(key.lower(), keys, 1, 0.85):
            if meant not in content:
                raise InputError(f"there is no key {quoted(key)}; is it {quoted(meant)}?")
    floor = floor_of_json(content, min(version, 3))
    keywords = {key: content[key] for key in known if content.get(key) is not None}
    if "flow" in floor.settings:
        keywords["flow"] = choice_in(floor.settings.pop("flow"), CHOICES["flow"])
    dated = {k: keywords.pop(k) for k in ("due", "release", "ready") if _has_text(keywords.get(k))}
    unit = unit_in(floor.settings.pop("unit", None))
    keywords["times"] = content["times"]
    keywords["name"] = str(content.get("name") or "").encode(errors="replace").decode()
    shop = Instance(**keywords)._with(_unit=unit)  # type: ignore[arg-type]
    if version < 3 and shop._problem.machines_differ:
        raise InputError('a list for each machine of a stage needs "format_version": 3')
    if "calendar" in content:
        if dated or floor.settings or any(floor.tables.values()):
            raise InputError("calendar holds the dates, so no other key may")
        calendar, hours = (Entry(content.get(key), key) for key in ("calendar", "hours"))
        shop = shop._with(_calendar=calendar_of(calendar, hours, shop))
        if hours.value is None:  # a wait may have been added to a shop that counted working time
            shop = with_hours(shop)
    if "ready" in dated:
        floor.keywords["ready"] = dated.pop("ready")
    if "mounted" in keywords and reading.setups is not None:
        floor.keywords["mounted"] = keywords["mounted"]  # a shop without setups does not keep it
    jobs = Axis("job", shop.job_names)
    lists = {
        key: [Cell("" if x is None else str(x), at) for x, at in jobs.entries(Entry(table, key))]
        for key, table in dated.items()
    }
    draft = Draft(shop, reading.implying(**{key: key for key in lists}), name=shop.name)
    draft.left = [column_of(key, cells) for key, cells in lists.items()]
    if floor.settings or floor.keywords or any(floor.tables.values()):
        draft.floor = floor
    if features := shop._problem.features:
        draft.notes.append(f"with {features.listed()}")
    if left:
        advice = ' (it takes "format_version": 3)' * any(key in CONSTRAINTS for key in left)
        draft.notes.append(Unread(f"left out: {listing(left)}{advice}"))
    return draft


def _has_text(table: object) -> bool:
    values = list(table.values()) if isinstance(table, Mapping) else table
    return isinstance(values, list) and any(isinstance(x, str) or _has_text(x) for x in values)
