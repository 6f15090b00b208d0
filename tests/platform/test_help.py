"""`--help`, `-h` and `--version`."""

import re
import shlex

import pytest
from typer.main import get_command

import waybase
from waybase.cli import app


def commands_under(group, words=()):
    for name, command in group.commands.items():
        if not hasattr(command, "commands") or command.invoke_without_command:
            yield " ".join([*words, name]), command
        if hasattr(command, "commands"):
            yield from commands_under(command, (*words, name))


COMMANDS = dict(commands_under(get_command(app)))


@pytest.mark.parametrize("name", COMMANDS)
def test_help_shows_an_example_that_the_command_accepts(cli, name):
    shown = cli(*name.split(), "-h")
    assert shown.status == 0 and f"Example: waybase {name}" in shown.out
    examples = re.findall(rf"Example: waybase {name}(.*)", COMMANDS[name].help)
    assert all(COMMANDS[name].make_context(name, shlex.split(example)).params for example in examples)


@pytest.mark.parametrize("group", [[], ["db"], ["schedule"]])
def test_the_short_flag_for_help_works_on_groups(cli, group):
    assert cli(*group, "-h") == cli(*group, "--help") and "Usage" in cli(*group, "-h").out


def test_the_version_needs_no_database(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("WAYBASE_DATABASE_URL", f"postgresql:///absent?host={tmp_path}")
    assert cli("--version") == (0, f"waybase {waybase.__version__}\n", "")
    assert re.fullmatch(r"\d+\.\d+\.\d+", waybase.__version__)


def test_a_node_whose_name_starts_with_a_dash_is_no_call_for_help(db, cli, tmp_path):
    (tmp_path / "g.csv").write_text("source,target,cost\n-north,south,4\n")
    db.load(tmp_path / "g.csv")
    assert cli("route", "g", "-north", "south", "--json").json["cost"] == 4
