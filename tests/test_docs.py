"""The docs' commands run, in order, in a folder of the example files. Slow ones must parse."""

import importlib.util
import re
import shlex
from pathlib import Path

import click
import pytest

import spawnwise as sw
from spawnwise.cli.main import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python|console)\n(.*?)^```", re.DOTALL | re.MULTILINE)
QUOTE = re.compile(r"^```sh\n([^\n]*)\n```\n\n```text\n(.*?)^```", re.DOTALL | re.MULTILINE)
FIGURE = re.compile(r"(0\.\d\d|\d+%)")
# The README's commands install first. CI has done that, and runs the tests by the second of them.
INSTALL = "python -m pip install uv && python -m uv run "

each_page = pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])


def commands(code):
    return [shlex.split(line, comments=True) for line in code.replace("\\\n", "").splitlines()]


def digits(figures):
    return [int(re.sub(r"\D", "", figure)) for figure in figures]


def check_parses(words):
    if words[:2] == ["python", "-m"] and words[2].startswith("benchmarks."):
        assert importlib.util.find_spec(words[2])
    if words[:1] == ["spawnwise"]:
        command, rest = cli, words[1:]
        while isinstance(command, click.Group) and rest[0] in command.commands:
            command, rest = command.commands[rest[0]], rest[1:]
        assert not isinstance(command, click.Group) or rest[0].startswith("-"), words
        command.make_parser(click.Context(command)).parse_args(rest)


@each_page
def test_commands_run(page, run, tmp_path, monkeypatch, request):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    if any("hake" in code or "--example" in code for kind, code in blocks if kind != "console"):
        request.getfixturevalue("own_store")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("training.plan.STOCKS", 100)
    sw.copy_examples()
    names = {}
    for kind, code in blocks:
        if kind == "python":
            exec(compile(code, page.name, "exec"), names)
        for words in commands(code.replace(INSTALL, "")) if kind == "sh" else ():
            if words[0] == "pytest":
                assert f"uv run {shlex.join(words)}" in (ROOT / ".ci" / "run").read_text()
                continue
            assert words[0] == "spawnwise"
            saved = words[-2:] if words[-2:-1] == [">"] else []
            result = run(*words[1 : len(words) - len(saved)])
            assert result.exit_code == 0, (words, result.stderr)
            if saved:
                Path(saved[1]).write_text(result.stdout, "utf-8")
        for line in re.findall(r"^\$ (.*)", code.replace("\\\n", ""), re.MULTILINE):
            check_parses(shlex.split(line, comments=True))


def test_the_worked_example_quotes_what_is_printed(run, own_store, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sw.copy_examples()
    quotes = QUOTE.findall((ROOT / "docs" / "worked-example.md").read_text("utf-8"))
    assert len(quotes) == 3
    for command, quote in quotes:
        printed = " ".join(run(*shlex.split(command)[1:]).output.split())
        for part in quote.split("\n...\n"):
            pieces = FIGURE.split(" ".join(part.split()))
            found = re.search(FIGURE.pattern.join(map(re.escape, pieces[::2])), printed)
            assert found, part
            # Another processor may round the last digit the other way.
            assert digits(found.groups()) == pytest.approx(digits(pieces[1::2]), abs=1), part


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def every_command(command=cli, path=()):
    yield path, command
    for name, below in getattr(command, "commands", {}).items():
        yield from every_command(below, (*path, name))


def test_every_help_has_an_example_that_parses():
    for path, command in every_command():
        examples = re.findall(r"^\s*(spawnwise .*)", command.epilog or "", re.MULTILINE)
        assert examples, path
        for example in examples:
            check_parses(shlex.split(example.rstrip("\\")))


@pytest.mark.parametrize("name", sw.__all__)
def test_a_public_name_is_documented_and_tested(name):
    # A dataclass without a docstring is given its signature.
    assert not (getattr(sw, name).__doc__ or f"{name}(").startswith(f"{name}(")
    assert f"`{name}" in (ROOT / "docs" / "python.md").read_text("utf-8")
    tests = (path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert any(re.search(rf"\b{name}\b", text) for text in tests)
