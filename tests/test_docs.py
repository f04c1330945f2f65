import re
import shlex
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import pytest

import stackfactor
from stackfactor import mending
from stackfactor.cli import build_parser, main
from stackfactor.settings import NAMES

ROOT = Path(__file__).parents[1]
README, INDEX, TUTORIAL = ROOT / "README.md", ROOT / "docs/README.md", ROOT / "docs/tutorial.md"
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
GUIDES = sorted((ROOT / "docs/guides").glob("*.md"))


def text_of(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def links_of(page):
    """Each link within the repository, as its file and its anchor."""
    links = re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", text_of(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in links]


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)$", text_of(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def calls_in(text):
    return [shlex.split(line, comments=True) for line in re.findall(r"^stackfactor (.+)$", text, re.M)]


def blocks_of(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", text_of(page), re.M | re.S)


def shell_calls(page):
    return [call for language, block in blocks_of(page) if language == "sh" for call in calls_in(block)]


def test_every_command_and_setting_is_documented():
    page = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
    commands = build_parser()._subparsers._group_actions[0].choices
    assert [name for name in (*commands, *NAMES) if not re.search(rf"`\[?{name}\b", page)] == []


@pytest.mark.parametrize("page", [README, ROOT / "CONTRIBUTING.md", *MANUAL], ids=name_of)
def test_links_lead_to_a_file_and_its_heading(page):
    links = links_of(page)
    assert [target for target, _ in links if not target.exists()] == []
    assert [(name_of(target), anchor) for target, anchor in links if anchor and anchor not in anchors_of(target)] == []


def test_the_index_lists_every_page():
    assert set(MANUAL) - {target for target, _ in links_of(INDEX)} == {INDEX}


def test_the_guides_commands_are_well_formed(monkeypatch):
    monkeypatch.setenv("STACKFACTOR_WAREHOUSE", "warehouse")
    parser, calls = build_parser(), [call for page in GUIDES for call in shell_calls(page)]
    assert calls and all(parser.parse_args(call).run for call in calls)


def test_the_quoted_lines_of_inspect_are_its_own(capsys):
    page = (ROOT / "docs/internals/reading.md").read_text(encoding="utf-8")
    quoted = re.search(r"```text\n(.*?)```", page, re.S)[1].splitlines()
    assert main(["inspect", str(ROOT / "stackfactor" / "examples" / "asphalt_report.pdf")]) == 0
    assert quoted and set(quoted) <= set(capsys.readouterr().out.splitlines())


def test_the_readmes_commands_run_on_the_demo_and_add_nothing_to_it(demo_warehouse):
    calls = [call for call in shell_calls(README) if "build/demo" in call]
    assert "ingest" not in {call[0] for call in calls}
    assert {main([str(demo_warehouse) if word == "build/demo" else word for word in call]) for call in calls} == {0}


def mend_as_the_tutorial_says(warehouse, file="boiler_memo.pdf"):
    """Make the choices of the tutorial's table, through the calls that the Documents page makes."""
    rows = re.findall(r"^\| (?:Pass|Chan .) \| (.+?) \|(.*)\|$", text_of(TUTORIAL), re.M)
    holds = {"Run numbers": "run"} | {words: name for name, words in mending.CONDITIONS.items()}
    columns = {
        number: mending.Choice(holds.get(words, "result"), "" if words in holds else words, unit.strip())
        for number, (words, unit) in enumerate(rows, 1)
    }
    table = mending.view_document(warehouse, file).tables[0]
    mapping = replace(mending.guess_mapping(warehouse, file, table.key), columns=columns)
    preview = mending.preview_mapping(warehouse, file, mapping)
    (ppm,) = [row["value"] for row in preview.factors if (row["pollutant"], row["unit"]) == ("NOx", "ppmvd")]
    assert f"`{ppm:.4g} ppmvd`" in text_of(TUTORIAL)
    mending.save_mapping(warehouse, file, mapping, author="Tester")


def method_19_nox(ppms, oxygens):
    """The mean lb/MMBtu on natural gas."""
    return fmean(ppm * 1.194e-7 * 8710 * 20.9 / (20.9 - o2) for ppm, o2 in zip(ppms, oxygens, strict=True))


def test_the_tutorial_runs_and_prints_what_it_quotes(tmp_path, monkeypatch, capsys):
    warehouse = re.search(r"export STACKFACTOR_WAREHOUSE=(\S+)", text_of(TUTORIAL))[1]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STACKFACTOR_WAREHOUSE", warehouse)
    printed = ""
    for language, block in blocks_of(TUTORIAL):
        if language == "text":
            assert [line for line in block.splitlines() if " ".join(line.split()) not in printed] == []
            continue
        for call in calls_in(block):
            if call == ["dashboard"]:
                mend_as_the_tutorial_says(build_parser().parse_args(call).warehouse)
            else:
                assert main([str(ROOT / word) if "/examples/" in word else word for word in call]) == 0
        printed = " ".join(capsys.readouterr().out.split())

    written = re.findall(r"`(build/\S+\.\w+)`", text_of(TUTORIAL))
    assert written and all(Path(file).stat().st_size for file in written)
    memo, workbook = ([28.4, 29.9, 27.7], [4.1, 4.3, 4.0]), ([71.5, 74.2, 70.8], [3.4, 3.2, 3.5])
    (mean,) = stackfactor.sql("FROM factors WHERE pollutant = 'NOx' AND unit = 'lb/MMBtu'", warehouse)["mean"]
    assert mean == pytest.approx(fmean([method_19_nox(*memo), method_19_nox(*workbook)]), rel=1e-3)
