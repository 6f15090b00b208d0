"""The public types say what the code accepts, and every public name explains itself."""

import dataclasses
import inspect
import re
import subprocess
import sys
from typing import Unpack, get_args, get_origin, get_type_hints

import pytest

import waybase
from waybase import options
from waybase.jobs.actions import ACTIONS
from waybase.papers import PAPERS
from waybase_algorithms.registry.catalogue import INDEX_KINDS
from waybase_loaders import EXPORTS, FORMATS, GENERATORS, ReadOptions

ALIASES = ("NodeName", "Snap")  # these cannot have a docstring
PUBLIC = {name: getattr(waybase, name) for name in waybase.__all__ if name not in ALIASES}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}
MEMBERS = {
    f"{name}.{member}": value
    for name, owner in CLASSES.items()
    for member, value in vars(owner).items()
    if not member.startswith("_") and (inspect.isfunction(value) or isinstance(value, property))
}


def keys(typed_dict):
    return set(get_type_hints(typed_dict))


def keywords(function):
    parameters = inspect.signature(function).parameters.values()
    return {parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY}


def test_the_load_options_are_those_of_the_readers():
    assert keys(options.LoadOptions) == {field.name for field in dataclasses.fields(ReadOptions)}


def test_the_generate_options_are_those_of_the_generators():
    assert keys(options.GenerateOptions) == {"seed"}.union(*(entry.settings for entry in GENERATORS.values()))


def test_the_build_options_are_those_of_the_catalogue():
    hints = get_type_hints(options.BuildOptions)
    known = [option for kind in INDEX_KINDS.values() for option in kind.options]
    assert set(hints) == {option.name for option in known}
    for option in known:
        hint = hints[option.name]
        assert get_args(hint) == option.choices if option.choices else type(option.default) in (hint, *get_args(hint))


def test_a_job_takes_the_keywords_of_the_direct_call():
    assert keys(options.LoadJobOptions) == keys(options.LoadOptions) | keywords(waybase.Database.load)
    assert keys(options.RunJobOptions) == keywords(waybase.Graph.run) | {"shards"}
    assert keys(options.MatrixJobOptions) == keywords(waybase.Graph.matrix) - {"output"} | {"shards"}
    assert keywords(ACTIONS["run"].request) == keys(options.RunJobOptions)
    assert keywords(ACTIONS["matrix"].request) - {"output"} == keys(options.MatrixJobOptions)


@pytest.mark.parametrize(
    ("literal", "known"),
    [
        ("LoadFormat", FORMATS),
        ("ExportFormat", EXPORTS),
        ("GeneratorKind", GENERATORS),
        ("IndexKind", ["auto", *INDEX_KINDS]),
        ("PaperName", PAPERS),
        ("JobAction", ACTIONS),
    ],
)
def test_the_literals_list_every_choice(literal, known):
    assert set(get_args(getattr(options, literal))) == set(known), f"Change {literal} in waybase/options.py."


def test_every_public_name_has_a_docstring():
    def is_written(name, value):
        return value.__doc__ and not value.__doc__.startswith(f"{name}(")  # a dataclass makes one up

    assert [name for name, value in (PUBLIC | MEMBERS).items() if not is_written(name, value)] == []


def test_no_public_call_takes_untyped_keywords():
    calls = {name: value for name, value in (PUBLIC | MEMBERS).items() if inspect.isfunction(value)}
    untyped = [
        name
        for name, call in calls.items()
        for parameter in inspect.signature(call).parameters.values()
        if parameter.kind is parameter.VAR_KEYWORD and get_origin(parameter.annotation) is not Unpack
    ]
    assert untyped == [] and "Schedules.add" in calls


def test_a_type_checker_sees_the_names_that_run():
    seen = re.search(r"if TYPE_CHECKING:(.*?)__version__", inspect.getsource(waybase), re.DOTALL)[1]
    assert [name for name in waybase.__all__ if name not in vars(waybase) and not re.search(rf"\b{name}\b", seen)] == []


def test_operating_a_database_loads_no_search_code():
    code = "import sys, waybase, waybase.jobs.workers.worker; waybase.Admin; assert 'numba' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
