import re
from pathlib import Path

import pytest

from stackfactor.cli import build_parser, main
from stackfactor.settings import NAMES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_every_command_and_setting_is_documented():
    page = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
    commands = build_parser()._subparsers._group_actions[0].choices
    assert [name for name in (*commands, *NAMES) if not re.search(rf"`\[?{name}\b", page)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_the_page(page):
    links = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
    assert page.name in "README.md" + PAGES[0].read_text(encoding="utf-8")


def test_the_quoted_lines_of_inspect_are_its_own(capsys):
    page = (ROOT / "docs/internals/reading.md").read_text(encoding="utf-8")
    quoted = re.search(r"```text\n(.*?)```", page, re.S)[1].splitlines()
    assert main(["inspect", str(ROOT / "stackfactor" / "examples" / "asphalt_report.pdf")]) == 0
    assert quoted and set(quoted) <= set(capsys.readouterr().out.splitlines())


def test_the_readmes_commands_run_on_the_demo(demo_warehouse):
    lines = re.findall(r"^stackfactor (.* build/demo .*)$", PAGES[0].read_text(encoding="utf-8"), re.M)
    calls = [[str(demo_warehouse) if word == "build/demo" else word for word in line.split()] for line in lines]
    assert {main(call) for call in calls} == {0}
