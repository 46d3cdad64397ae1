"""An array of times among named values: in JSON, or in the tags of the scheptk package."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from gpu_aco._base.errors import InputError
from gpu_aco._base.text import quoted
from gpu_aco._files.read.cells import Cell
from gpu_aco._files.read.columns import column_of
from gpu_aco._files.read.draft import (
    Draft,
    Found,
    Neighbour,
    as_stage,
    attempt,
    draft_of,
    draft_of_columns,
)
from gpu_aco._files.read.durations import parse_times
from gpu_aco._files.read.exact.format_two import read_format_two
from gpu_aco._files.read.grid import Grid
from gpu_aco._files.read.json_text import (
    is_list_of,
    json_cell,
    json_document,
    json_rows,
    parse_exact_json,
    parse_json,
)
from gpu_aco._files.read.reading import Broken, Reading
from gpu_aco._model.constraints import CONSTRAINTS
from gpu_aco._model.ticks import Place

TIMES_KEYS = (
    "times",
    "processing_times",
    "processingtimes",
    "durations",
    "instance",
    "matrix",
    "data",
)
_JOBS = ("job_names", "jobs", "n", "n_jobs", "num_jobs", "index")
_MACHINES = (
    "machine_names",
    "machines",
    "m",
    "n_machines",
    "num_machines",
    "num_stages",
    "n_stages",
)
_SAYS_TWO = re.compile(r'"format_version"\s*:\s*"?[23]')
_TAG = re.compile(r"\[\s*(\w+)\s*=([^][]*)\]")


def read_json(text: str, reading: Reading) -> Found | None:
    """One object with times, a list of such objects, or a bare array of numbers."""
    if not (text := json_document(text)):
        return None
    content = _unwrapped(parse_json(text, str, str, str))  # as text, like the cells of a table
    exact = _unwrapped(parse_exact_json(text)) if _SAYS_TWO.search(text) else content
    if is_list_of(content, dict) and isinstance(exact, list) and all(map(_times_key, content)):
        found = [attempt("", _read_object, *p, reading) for p in zip(content, exact, strict=True)]
        return [
            Broken("", f"instance {number}: {own.cause}") if isinstance(own, Broken) else own
            for number, own in enumerate(found, 1)
        ]
    if isinstance(content, dict) and (_times_key(content) or _is_format_two(content)):
        return [_read_object(content, exact, reading)]
    if is_list_of(content, list) and not re.search(
        r"[^\d.eE+-]", "".join(map(json_cell, content[0]))
    ):
        return [_read_array({}, "times", content, "jobs", reading)]
    return None


def _unwrapped(content: object) -> object:
    is_wrapped = isinstance(content, dict) and isinstance(content.get("instances"), list)
    return content["instances"] if isinstance(content, dict) and is_wrapped else content


def _is_format_two(item: Mapping[str, object]) -> bool:
    return "sequence" not in item and item.get("format_version") in (2, 3, "2", "3")


def _read_object(item: dict[str, Any], exact: object, reading: Reading) -> Draft:
    if isinstance(exact, dict) and _is_format_two(exact):
        return read_format_two(exact, reading)
    if (version := item.get("format_version", "1")) not in ("1", "1.0"):
        raise InputError(f"format_version {quoted(version)} needs a newer gpu-aco")
    return _read_array(item, key := _times_key(item), item[key], "jobs", reading)


def _times_key(item: Mapping[str, object]) -> str:
    if "data" in item and isinstance(item.get("columns"), list):  # a table, as pandas splits it
        item = {key: value for key, value in item.items() if key != "data"}
    return next((k for k in item if k.lower() in TIMES_KEYS and is_list_of(item[k], list)), "")


def read_tagged(text: str, reading: Reading) -> Found | None:
    if not re.match(r"(\s*#.*\n)*\s*\[\s*[A-Za-z]+\s*=", text[:2000]):
        return None
    if len(re.findall(r"(?i)\[\s*PT\s*=", text)) < 2:
        return [_read_tags(text, reading)]
    opener = re.findall(r"\[\s*\w+\s*=", text)[0]
    return [attempt("", _read_tags, opener + part, reading) for part in text.split(opener)[1:]]


def _read_tags(text: str, reading: Reading) -> Draft:
    item = {name.upper(): value.strip() for name, value in _TAG.findall(text)}
    if "PT" not in item:
        raise InputError("there is no complete [PT=...] tag with the processing times")
    if "ROUTING" in item:
        raise InputError("[ROUTING=...] describes a job shop; here all jobs take the same route")
    table = [row.split(",") for row in item["PT"].split(";")]
    lists = {name: text.split(",") if "," in text else text for name, text in item.items()}
    reading = reading.implying(release="R") if "," in item.get("R", "") else reading
    return _read_array(lists, "PT", table, "machines", reading)


def _read_array(
    item: Mapping[str, object],
    key: str,
    table: Sequence[Sequence[object]],
    usual: str,
    reading: Reading,
) -> Draft:
    reading.refuse_columns()
    rows = [list(map(json_cell, row)) for row in table]
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]) or not row:
            raise InputError(f"{key}[{index}] has {len(row)} times; {key}[0] has {len(rows[0])}")
    facts = {name.lower(): value for name, value in item.items()}
    if any("[...]" in row for row in rows):  # then its machines are not our stages
        facts = {k: x for k, x in facts.items() if "machine" not in k and k != "m"}
    jobs, machines = ([facts[k] for k in keys if k in facts] for keys in (_JOBS, _MACHINES))
    shapes = {"jobs": (len(rows), len(rows[0])), "machines": (len(rows[0]), len(rows))}
    fitting = [way for way, (n, m) in shapes.items() if _agree(jobs, n) and _agree(machines, m)]
    layout = reading.rows or (fitting[0] if len(fitting) == 1 else usual)
    if layout not in fitting:
        raise InputError(
            f"{key} has {len(rows)} rows of {len(rows[0])} times, which does not fit "
            "the stated jobs and machines"
        )
    cells = rows if layout == "jobs" else [list(row) for row in zip(*rows, strict=True)]

    def place(job: int, machine: int) -> str:
        return f"{key}[{job}][{machine}]" if layout == "jobs" else f"{key}[{machine}][{job}]"

    nested = table if layout == "jobs" else list(zip(*table, strict=True))
    names = (
        next((list(map(json_cell, s)) for s in stated if isinstance(s, list)), None)
        for stated in (jobs, machines)
    )
    said = [f"a row for each {layout[:-1]}"]
    if any("[...]" in row for row in cells):
        draft = _with_alternatives(nested, place, reading, said, *names)
    else:
        draft = draft_of(parse_times(cells, place, reading), reading, said, *names)
    draft.name = json_cell(facts.get("name")).encode(errors="replace").decode()
    counts = [
        k for k in map(str.lower, item) if "machine" in k and any("[...]" in row for row in rows)
    ]
    return with_other_keys(
        draft, item, {key.lower(), "name", "format_version", *_JOBS, *_MACHINES, *counts}
    )


def _with_alternatives(
    table: Sequence[Sequence[object]],
    place: Place,
    reading: Reading,
    notes: list[str],
    jobs: list[str] | None,
    stages: list[str] | None,
) -> Draft:
    """Times by job, stage and machine. A machine without one cannot take the job."""
    columns = []
    for at, name in enumerate(stages or [f"M{n + 1}" for n in range(len(table[0]))]):
        lists = [json_rows(row[at])[0] for row in table]
        for job in (job for job, own in enumerate(lists) if len(own) != len(lists[0]) or not own):
            raise InputError(
                f"{place(job, at)} has {len(lists[job])} times, and not one for each machine"
            )
        group = [
            column_of(name, [Cell(text, f"{place(job, at)}[{n}]") for job, text in enumerate(own)])
            for n, own in enumerate(zip(*lists, strict=True))
        ]
        columns += (
            as_stage(group, reading, notes)
            if reading.parallel
            else [replace(group[0], unlike=group)]
        )
    return draft_of_columns(columns, [], jobs, reading, notes)


def with_other_keys(draft: Draft, item: Mapping[str, object], used: set[str]) -> Draft:
    """Our own lists wait for a format version, and scheptk's weights for their flag."""
    for name in (name for name in item if name.lower() not in used):
        rows = json_rows(item[name])
        if name in (*CONSTRAINTS, "W") and list(map(len, rows)) == [draft.shop.jobs]:
            cells = [Cell(text, f"{name}[{job}]") for job, text in enumerate(rows[0])]
            draft.left.append(column_of(name, cells))
        else:
            draft.neighbours.append(
                Neighbour(name, replace(Grid.of(enumerate(rows, 1)), name=name))
            )
    if own := item.keys() & CONSTRAINTS.keys() - {"due"}:
        version = max(CONSTRAINTS[key].since_format for key in own)
        draft.advice = f'"format_version": {version} in the file'
    return draft


def _agree(stated: list[object], count: int) -> bool:
    sizes = (len(size) if isinstance(size, list) else size for size in stated)
    return all(str(size).removesuffix(".0") == str(count) for size in sizes)
