"""The manual's examples run, its links lead somewhere, and its lists are complete."""

import re
import shlex
from pathlib import Path

import pytest
from typer.main import get_command

from waybase.cli import app
from waybase_algorithms.registry.catalogue import PARTS

ROOT = Path(__file__).parent.parent
PAGES = {str(path.relative_to(ROOT)): path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}


def examples(page):
    return re.findall(r"^```(sh|python|sql)\n(.*?)^```", PAGES[page].read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)])
def test_examples_run(page, db, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, page, "exec"), names)
        elif language == "sql":
            assert db.sql(code) or not code.startswith("select"), code
        else:
            for line in code.replace("\\\n", "").splitlines():
                program, *arguments = shlex.split(line, comments=True)
                done = cli(*arguments)
                assert (program, done.status) == ("waybase", 0), f"{line}\n{done.err}"


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page].read_text("utf-8")):
        target = PAGES[page].parent / file if file else PAGES[page]
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_method_is_listed():
    page = PAGES["docs/methods.md"].read_text("utf-8")
    assert [name for name in PARTS if not re.search(rf"`\+?{name}`", page)] == []


def test_every_view_and_function_is_listed(db):
    page = PAGES["docs/sql.md"].read_text("utf-8")
    names = db.sql("""
        select viewname from pg_views where schemaname = 'waybase'
        union select proname from pg_proc where pronamespace = 'waybase'::regnamespace
    """)
    assert [name for (name,) in names if not re.search(rf"`{name}[`(]", page)] == []


def test_every_page_is_linked_from_the_readme_or_a_page_that_it_links():
    def linked(page):
        return {(page.parent / file).resolve() for file in re.findall(r"\]\(([^)#:]+\.md)", page.read_text("utf-8"))}

    listed = linked(PAGES["README.md"])
    reached = listed.union(*map(linked, listed))
    assert [name for name, page in PAGES.items() if name != "README.md" and page.resolve() not in reached] == []


def test_every_flag_is_mentioned():
    def flags(command):
        yield from (flag for parameter in command.params for flag in parameter.opts if flag.startswith("--"))
        for subcommand in getattr(command, "commands", {}).values():
            yield from flags(subcommand)

    manual = "\n".join(page.read_text("utf-8") for page in PAGES.values())
    assert set(flags(get_command(app))) - set(re.findall(r"--[\w-]+", manual)) == set()


@pytest.mark.parametrize("page", ["docs/architecture.md", "docs/adding-a-method.md"])
def test_source_files_that_are_named_exist(page):
    folders = ["algorithms", "loaders", "migrations", "platform", "tests"]
    sources = [path.as_posix() for folder in folders for path in (ROOT / folder).rglob("*")]
    named = set(re.findall(r"`([\w/]+\.(?:py|sql))`", PAGES[page].read_text("utf-8")))
    missing = {name for name in named if not any(source.endswith(f"/{name}") for source in sources)}
    assert {name for name in missing if not name.endswith("beacon.py")} == set()  # the reader writes that one
