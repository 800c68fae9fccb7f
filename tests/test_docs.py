"""Runs the examples of the README and of each docs page, in order, in an empty folder.

- A `python` block runs in the page's one namespace.
- In a `console` block, each `$ prodplan` line must exit 0, or N where it ends in `# exit N`.
- A block with `title="name.ext"` is written to that file first.
- A `csv` block with `paste="book.xlsx, sheet"` replaces that sheet's cells. With `rows=`, each row
  replaces the one that begins alike, or is added.
- A block directly after `<!-- not run -->` is passed over, as are all other languages.
"""

import contextlib
import csv
import datetime
import os
import re
import shlex
import signal
import subprocess
import sys
import textwrap
import tomllib
import types
from pathlib import Path

import openpyxl
import pytest

from prodplan.cli import main
from prodplan.registry import discovery
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"^(?P<skip> *<!-- not run -->\n)?(?P<fence> *```+)(?P<info>.*)\n"
    r"(?P<body>(?s:.*?))^(?P=fence)$",
    re.MULTILINE,
)


def run_page(page):
    text = page.read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        if block["skip"]:
            continue
        body, language = textwrap.dedent(block["body"]), block["info"].partition(" ")[0]
        if title := re.search(r'title="(.+?)"', block["info"]):
            Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(title[1]).write_text(body, encoding="utf-8")
        if edit := re.search(r'(paste|rows)="(.+?), (.+?)"', block["info"]):
            type_into(edit[2], edit[3], body, clear=edit[1] == "paste")
        if language == "python":
            # The blank lines make a traceback point at the page's own line.
            source = "\n" * text.count("\n", 0, block.start("body")) + body
            exec(compile(source, page, "exec"), vars(sys.modules["__main__"]))
        elif language == "console":
            for line in re.findall(r"^\$ (prodplan\b.*)", body.replace("\\\n", " "), re.MULTILINE):
                expected = re.search(r"# exit (\d+)$", line)
                assert status_of(line) == (int(expected[1]) if expected else 0), line


def type_into(file, name, text, *, clear):
    book = openpyxl.load_workbook(file)
    sheet = book[name]
    if clear:
        sheet.delete_rows(1, sheet.max_row)
    for cells in ([as_typed(each) for each in row] for row in csv.reader(text.splitlines())):
        filled = [row for row in sheet.iter_rows(values_only=True) if any(row)]
        starts = [[as_typed(each) for each in row[:3]] for row in filled]
        at = starts.index(cells[:3]) if cells[:3] in starts and not clear else len(filled)
        for column, value in enumerate(cells, 1):
            sheet.cell(at + 1, column).value = value
    book.save(file)


def as_typed(cell):
    """What a spreadsheet program makes of it."""
    for parse in (float, datetime.datetime.fromisoformat) if isinstance(cell, str) else ():
        with contextlib.suppress(ValueError):
            return parse(cell)
    return cell or None


def status_of(line):
    """Runs a command in this process, which is far quicker, unless it needs a shell."""
    for project in Path.cwd().glob("*/pyproject.toml"):
        if str(project.parent) not in sys.path:
            count_as_installed(project)
    if re.search(r"[|<>*?&;$\[{]", re.sub(r"'.*?'|#.*", "", line)):
        command = f'prodplan() {{ {shlex.quote(sys.executable)} -m prodplan "$@"; }}; {line}'
        env = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
        return subprocess.run(["bash", "-o", "pipefail", "-c", command], env=env).returncode
    sys.argv = shlex.split(line, comments=True)
    with pytest.raises(SystemExit) as ending:
        main()
    return ending.value.code or 0


def count_as_installed(file):
    """Stands in for the `pip install -e` of a plugin that a page has made."""
    project = tomllib.loads(file.read_text())["project"]
    points = (f"{name} = {to}\n" for name, to in project["entry-points"]["prodplan"].items())
    info = file.with_name(f"{project['name'].replace('-', '_')}.dist-info")
    info.mkdir()
    (info / "METADATA").write_text(f"Name: {project['name']}\nVersion: {project['version']}\n")
    (info / "entry_points.txt").write_text("".join(["[prodplan]\n", *points]))
    sys.path.append(str(file.parent))
    discovery._installed = None


@pytest.fixture(autouse=True)
def new_session(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(discovery, "_installed", discovery.installed())
    monkeypatch.setattr(sys, "argv", ["python"])
    monkeypatch.setitem(sys.modules, "__main__", types.ModuleType("__main__"))
    handler = signal.getsignal(signal.SIGINT)
    yield
    signal.signal(signal.SIGINT, handler)
    discovery.registered.clear()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_examples_run_and_the_links_lead_somewhere(page):
    run_page(page)
    prose = re.sub(r"`.*?`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    links = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []
    sections = re.findall(r"\]\((?!\w+:)([^)#\s]*)#([^)\s]+)", prose)
    assert [(to, at) for to, at in sections if at not in anchors(page.parent / (to or page))] == []


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_index_of_the_benchmarks_lists_every_page():
    folder = ROOT / "docs" / "benchmarks"
    listed = re.findall(r"\]\((.*?)\)", (folder / "README.md").read_text(encoding="utf-8"))
    assert {*listed, "README.md"} == {page.name for page in folder.glob("*.md")}


@pytest.mark.parametrize(
    "block",
    [
        "```console\n$ prodplan solve absent.toml\n```",
        "```console\n$ prodplan --version  # exit 2\n```",
        "```console\n$ prodplan solve absent.toml | cat\n```",
        '```toml title="a.toml"\nx = 1\n```\n```python\nassert not open("a.toml").read()\n```',
    ],
)
def test_a_wrong_example_is_caught_unless_it_is_marked(tmp_path, block):
    page = tmp_path / "page.md"
    page.write_text(f"Text.\n\n{block}\n")
    with pytest.raises(AssertionError):
        run_page(page)
    page.write_text(re.sub(r"(?m)^```(?=\w)", "<!-- not run -->\n```", block))
    run_page(page)
