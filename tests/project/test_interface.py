"""A program written against a release keeps working: its names, arguments and flags all stay."""

import inspect
import json

import pytest
from command import ROOT

import gpu_aco
from gpu_aco._cli.main import commands

RELEASED = json.loads((ROOT / "tests" / "stored" / "format-3" / "interface.json").read_text())


def arguments(function):
    """As "name" or "name=default": those that may go by position, and those that go by name."""
    found = {"positional": [], "keyword": []}
    for each in inspect.signature(function).parameters.values():
        shown = str(each.replace(annotation=each.empty))
        found["keyword" if each.kind >= each.KEYWORD_ONLY else "positional"].append(shown)
    return found


@pytest.mark.parametrize("path", RELEASED["signatures"])
def test_a_call_keeps_its_arguments_and_their_defaults(path):
    name, _, method = path.partition(".")
    function = getattr(getattr(gpu_aco, name), method) if method else getattr(gpu_aco, name)
    old, new = RELEASED["signatures"][path], arguments(function)
    assert new["positional"][: len(old["positional"])] == old["positional"]
    assert set(old["keyword"]) <= {*new["keyword"], *new["positional"]}
    added = {*new["positional"], *new["keyword"]} - {*old["positional"], *old["keyword"]}
    assert all("=" in each or each.startswith("*") for each in added)


@pytest.mark.parametrize("name", RELEASED["attributes"])
def test_a_public_name_keeps_its_attributes(name):
    assert name in gpu_aco.__all__
    thing = getattr(gpu_aco, name)
    assert set(RELEASED["attributes"][name]) <= {
        *dir(thing),
        *getattr(thing, "__annotations__", ()),
    }


@pytest.mark.parametrize("name", RELEASED["flags"])
def test_a_command_keeps_its_flags(name):
    parameters = commands.commands[name].params
    flags = {flag for each in parameters for flag in (*each.opts, *each.secondary_opts)}
    assert set(RELEASED["flags"][name]) <= flags
