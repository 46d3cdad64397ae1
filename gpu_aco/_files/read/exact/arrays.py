"""An array of times among named values: in JSON, or in the tags of the scheptk package."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gpu_aco._base.errors import InputError
from gpu_aco._files.read.cells import Cell
from gpu_aco._files.read.columns import Column, column_of
from gpu_aco._files.read.draft import Draft, Found, Neighbour, attempt, placed
from gpu_aco._files.read.exact.format_two import FORMATS, read_format_two
from gpu_aco._files.read.grid import Grid, is_numbering
from gpu_aco._files.read.json_text import TIMES_KEY, is_list_of, json_cell, json_rows
from gpu_aco._files.read.reading import Reading
from gpu_aco._files.read.stages import as_stage, draft_of, require_one_route
from gpu_aco._model.constraints import CONSTRAINTS

_JOBS = re.compile(r"job_names|index|n|(n_|num_)?jobs")
_MACHINES = re.compile(r"machine_names|m|(n_|num_)?machines")
_STAGES = re.compile(r"stage_names|(n_|num_)?stages")
_TAG = re.compile(r"\[\s*(\w+)\s*=([^][]*)\]")


def read_json(content: object, reading: Reading) -> Found | None:
    """One object with times, a list of such objects, or a bare array of numbers."""
    if isinstance(content, dict) and isinstance(content.get("instances"), list):
        content = content["instances"]
    if is_list_of(content, dict) and all(map(_times_key, content)):
        found = [attempt("", _read_object, item, reading) for item in content]
        return [placed(own, f"instance {number}") for number, own in enumerate(found, 1)]
    if isinstance(content, dict) and (_times_key(content) or _version(content) in FORMATS):
        return [_read_object(content, reading)]
    if not is_list_of(content, list) or re.search(r"[^\d.eE+-]", "".join(json_rows(content[0])[0])):
        return None
    return [_read_array({"times": content}, "times", "jobs", reading)]


def _version(item: Mapping[str, object]) -> str:
    """That of an instance. A result has a sequence, and its own versions."""
    is_result = "sequence" in item and "times" not in item
    return "1" if is_result else str(item.get("format_version", 1)).removesuffix(".0")


def _read_object(item: dict[str, Any], reading: Reading) -> Draft:
    if _version(item) != "1":
        return read_format_two(item, _version(item), reading)
    return _read_array(item, _times_key(item), "jobs", reading)


def _times_key(item: Mapping[str, object]) -> str:
    if "data" in item and isinstance(item.get("columns"), list):  # a table, as pandas splits it
        item = {key: value for key, value in item.items() if key != "data"}
    return next((k for k in item if TIMES_KEY.fullmatch(k) and is_list_of(item[k], list)), "")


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
    return _read_array({**lists, "PT": table}, "PT", "machines", reading)


def _read_array(item: Mapping[str, Any], key: str, usual: str, reading: Reading) -> Draft:
    """`usual` is what a row is, if the stated sizes leave that open."""
    reading.refuse_columns()
    table = item[key]
    if all(isinstance(cell, list) and len(cell) == 2 for row in table for cell in row):
        routes = [[json_cell(machine) for machine, _ in row] for row in table]
        if len(routes[0]) > 1 and is_numbering(max(routes, key=len)):  # not two machines a stage
            require_one_route(routes, f"{key}[{{}}]".format)
            table = [[time for _, time in row] for row in table]
    for index, row in enumerate(table):
        if len(row) != len(table[0]) or not row:
            raise InputError(f"{key}[{index}] has {len(row)} times; {key}[0] has {len(table[0])}")
    is_nested = any(isinstance(cell, list) for row in table for cell in row)  # by machine as well
    axes, shape = (_JOBS, _STAGES if is_nested else _MACHINES), (len(table), len(table[0]))
    jobs, stages = ([x for k, x in item.items() if axis.fullmatch(k.lower())] for axis in axes)
    shapes = {"jobs": shape, "machines": shape[::-1]}
    fitting = [way for way, (n, m) in shapes.items() if _agree(jobs, n) and _agree(stages, m)]
    if (layout := reading.rows or (fitting[0] if len(fitting) == 1 else usual)) not in fitting:
        fault = f"{key} has {shape[0]} rows of {shape[1]} times"
        raise InputError(f"{fault}, which does not fit the stated jobs and machines")
    job_names, stage_names = (
        next((list(map(json_cell, s)) for s in stated if isinstance(s, list)), None)
        for stated in (jobs, stages)
    )
    columns = []
    for at, cells in enumerate(zip(*table, strict=True) if layout == "jobs" else table):
        place = f"{key}[{{}}][{at}]" if layout == "jobs" else f"{key}[{at}][{{}}]"
        lists = [cell if isinstance(cell, list) else [cell] for cell in cells if is_nested]
        for job in (job for job, own in enumerate(lists) if len(own) != len(lists[0]) or not own):
            raise InputError(f"{place.format(job)} does not have a time for each machine")
        name = stage_names[at] if stage_names else f"M{at + 1}"
        texts = [list(map(json_cell, own)) for own in [*zip(*lists, strict=True)] or [(*cells,)]]
        group = [Column(at, "", name, own, place.format) for own in texts]
        columns += as_stage(group, reading.parallel or "unlike")
    draft = draft_of(columns, reading, [f"a row for each {layout[:-1]}"], job_names)
    draft.name = json_cell(item.get("name", item.get("NAME"))).encode(errors="replace").decode()
    sizes = (k for k in item if any(axis.fullmatch(k.lower()) for axis in (*axes, _MACHINES)))
    counts = (k for k in item if is_nested and "machine" in k.lower())
    return with_other_keys(draft, item, {key, *sizes, *counts})


def with_other_keys(draft: Draft, item: Mapping[str, object], used: set[str]) -> Draft:
    """Our own lists wait for a format version, and scheptk's weights for their flag."""
    for name in (name for name in item if name not in {*used, "name", "NAME", "format_version"}):
        rows = json_rows(item[name])
        if name in (*CONSTRAINTS, "W") and list(map(len, rows)) == [draft.shop.jobs]:
            cells = [Cell(text, f"{name}[{job}]") for job, text in enumerate(rows[0])]
            draft.left.append(column_of(name, cells))
        else:
            grid = replace(Grid.of(enumerate(rows, 1)), name=name)
            draft.neighbours.append(Neighbour(name, grid))
    if own := item.keys() & CONSTRAINTS.keys() - {"due"}:
        version = max(CONSTRAINTS[key].since_format for key in own)
        draft.advice = f'"format_version": {version} in the file'
    return draft


def _agree(stated: list[object], count: int) -> bool:
    sizes = (len(size) if isinstance(size, list) else size for size in stated)
    return all(str(size).removesuffix(".0") == str(count) for size in sizes)
