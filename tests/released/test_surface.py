"""The public names and the flags of every release are still there."""

import inspect
import json
from pathlib import Path

import pytest
import typer

import diagate
from diagate.cli.main import app


def pinned_entries(part):
    return [
        pytest.param(name, entry, id=f"{path.parent.name} {name}")
        for path in sorted(Path(__file__).parent.glob("*/surface.json"))
        for name, entry in json.loads(path.read_text())[part].items()
    ]


@pytest.mark.parametrize(("command", "flags"), pinned_entries("commands"))
def test_every_flag_stays(command, flags):
    parameters = typer.main.get_command(app).commands[command].params
    assert {flag for one in parameters for flag in one.opts + one.secondary_opts} >= set(flags)


@pytest.mark.parametrize(("name", "pinned"), pinned_entries("names"))
def test_every_public_name_takes_what_it_took(name, pinned):
    value = getattr(diagate, name)
    assert all(hasattr(value, attribute) for attribute in pinned["attributes"])
    parameters = inspect.signature(value).parameters if pinned["parameters"] else {}
    for place, (parameter, kind, *default) in enumerate(pinned["parameters"]):
        assert parameters[parameter].kind.name == kind
        assert kind == "KEYWORD_ONLY" or list(parameters)[place] == parameter
        assert default in ([], [repr(parameters[parameter].default)])
    needed = {key for key, one in parameters.items() if one.default is one.empty}
    assert needed <= {entry[0] for entry in pinned["parameters"] if len(entry) == 2}
