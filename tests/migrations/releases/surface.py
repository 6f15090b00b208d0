"""Everything that a program can rely on, one line for each promise. It runs under any release.

A later release must give every line that an earlier one gave.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import shlex
from pathlib import Path

import typer.main

import waybase
from waybase.cli import app, run_command
from waybase_loaders import ReadOptions

ROADS = "id,source,target,cost,reverse_cost\n1,1,2,10,10\n2,2,3,10,10\n3,1,3,100,100\n"
COMMANDS = """
load roads.csv --name t
generate rooms --name m --size 12 --room 4
graphs
nodes t 1
methods
methods t
build t labels
show t
route t 1 3
route m 1,1 2,2
run t --random 3
matrix t --from 1 --to 3 --store all
matrix t --sources nodes.csv --output all.csv
reach t 1 --budget 15 --store near
edit t edits.csv
build t --stale
advise t --seconds 0.01
export t out.csv
plot t --output t.svg
report t --output t.html
build t ch --queue
jobs
jobs cancel 1
jobs retry 1
worker --once
schedule add nightly --cron @daily --json build t --stale
schedule list
schedule remove nightly
db status
db url
db upgrade
db backup all.zip
db restore all.zip --replace
drop t --index labels
drop m
"""
_COLUMNS = """
SELECT format('view %s column %s: %s %s', relname, attnum, attname, atttypid::regtype)
FROM pg_class c JOIN pg_attribute ON attrelid = c.oid WHERE relnamespace = 'waybase'::regnamespace AND attnum > 0
UNION ALL
SELECT format('function %s(%s) gives %s', proname, pg_get_function_arguments(oid), pg_get_function_result(oid))
FROM pg_proc WHERE pronamespace = 'waybase'::regnamespace
"""


def surface(db):
    """It needs an empty default database, and writes to the current folder."""
    sql = [line for (line,) in db.sql(_COLUMNS)]
    return sorted({*_python(db), *_flags(typer.main.get_command(app), "waybase"), *_json_fields(), *sql})


def _python(db):
    yield from (f"load takes {field.name}={field.default!r}" for field in dataclasses.fields(ReadOptions))
    named = {name: getattr(waybase, name) for name in waybase.__all__}
    for name, thing in (named | {"db.jobs": type(db.jobs), "db.schedules": type(db.schedules)}).items():
        if inspect.isfunction(thing):
            yield from _signature(name, thing)
        elif inspect.isclass(thing):
            yield from (f"{name} is a {base.__name__}" for base in thing.__mro__ if base.__name__ in named)
            if dataclasses.is_dataclass(thing):
                yield from (f"{name}.{field.name}" for field in dataclasses.fields(thing))
            for member, value in inspect.getmembers(thing):
                if not member.startswith("_") and not hasattr(Exception, member):
                    yield f"{name}.{member}"
                    yield from _signature(f"{name}.{member}", value) if inspect.isfunction(value) else ()


def _signature(name, function):
    required = []
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} argument {position}: {parameter.name}"
        if parameter.default is not parameter.empty:
            yield f"{name} takes {parameter.name}={parameter.default!r}"
        elif parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            yield f"{name} takes more, as {parameter.kind.description}"
        else:
            required.append(parameter.name)
    yield f"{name} requires {required}"


def _flags(command, name):
    command.make_context(name, [], resilient_parsing=True)  # `build` gets the flags of the indexes when it is parsed
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    yield f"{name} takes {len(arguments)} arguments"
    for option in command.params:
        if option not in arguments:
            yield from (f"{name} {flag}{'' if option.is_flag else ' VALUE'}" for flag in option.opts)
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from _flags(subcommand, f"{name} {word}")


def _json_fields():
    Path("roads.csv").write_text(ROADS)
    Path("nodes.csv").write_text("id\n1\n3\n")
    Path("edits.csv").write_text("action,id,cost\ncost,1,5\n")
    for line in COMMANDS.strip().splitlines():
        with contextlib.redirect_stdout(io.StringIO()) as out:
            try:
                run_command(shlex.split(line if "--json" in line else f"{line} --json"))
            except SystemExit as ended:
                assert not ended.code, line
        yield from _fields(json.loads(out.getvalue()), f"{line}: ")


def _fields(value, path):
    """The keys inside `understood`, `facts` and `parameters` describe one graph or index, and are no promise."""
    if isinstance(value, list):
        for item in value:
            yield from _fields(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from () if key in ("understood", "facts", "parameters") else _fields(item, f"{path}.{key}")
