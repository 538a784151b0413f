import re
import runpy
from pathlib import Path

import pytest
import typer

from cutscape._main import app

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text("utf-8") for path in (ROOT / "README.md", *ROOT.glob("docs/**/*.md"))}
COMMANDS = typer.main.get_command(app).commands


def anchors(page):
    headings = re.findall(r"^#+ (.*)", PAGES[page], re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda path: str(path.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor
    readme = ROOT / "README.md"
    assert page == readme or f"({page.relative_to(ROOT).as_posix()})" in PAGES[readme]


def test_the_page_of_commands_is_current():
    script = runpy.run_path(str(ROOT / "docs" / "commands.py"))
    assert PAGES[script["PAGE"]] == script["page"](), "run python docs/commands.py"


def test_every_option_that_the_manual_shows_exists():
    known = {
        name: {"--help"}.union(*(one.opts + one.secondary_opts for one in command.params))
        for name, command in COMMANDS.items()
    }
    manual = "\n".join(PAGES.values())
    assert set(re.findall(r"`(--[\w-]+)", manual)) - set().union(*known.values()) == {
        "--memory-limit",  # Dask's
        "--prefer-binary",  # pip's
    }
    for name, line in re.findall(rf"(?:cutscape|\./run) ({'|'.join(known)}) ([^`\n;#|]*)", manual):
        assert set(re.findall(r"(?<!\S)--[\w-]+", line)) <= known[name], line


def test_the_pages_that_the_code_names_exist():
    for package in ("assets", "cutscape", "engine", "scenes", "synthesis"):
        for file in (ROOT / package).rglob("*.py"):
            for name in re.findall(r"docs/[\w/-]+\.md", file.read_text("utf-8")):
                assert ROOT / name in PAGES, file
