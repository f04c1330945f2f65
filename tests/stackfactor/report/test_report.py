import base64
import io
import re
import zipfile

import openpyxl
import pytest
from pytest import approx

import stackfactor
from stackfactor.cli import main
from stackfactor.factors import Selection, derive_factors, rate_test
from stackfactor.report import html_report, page, workbook_bytes

# The engine memo's PM-10 values, under made-up names.
TESTS = """\
Test ID,Facility,Source ID,Manufacturer,Model,Test date,Engine family,Control device,Pollutant,Average,Unit
Zed-1,Quarry <script>alert(1)</script>,Zulu,Zenith,ZX900,2019-03-04,4SRB,Zenith catalyst,PM-10,1.05E-02,lb/MMBtu
Zed-2,=Quarry(1),Zulu,Zenith,ZX900,2019-04-04,4SRB,Zenith catalyst,PM-10,5.70E-03,lb/MMBtu
Zed-3,Quarry\x1b,Zulu,Zenith,ZX900,2019-05-04,4SRB,Zenith catalyst,PM-10,1.23E-02,lb/MMBtu
Zed-4x,Quarry four,Zulu,Zenith,ZX900,2019-06-04,4SRB,Zenith catalyst,PM-10,9,lb/MMBtu
Zed-5,Quarry five,Zulu,Zenith,ZX900,2019-07-04,4SRB,Zenith catalyst,PM-10,8,lb/MMBtu
"""
SECRETS = re.compile("zed-|quarry|zulu|zenith|zx900|2019-0|secret", re.IGNORECASE)


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secret")
    (folder / "secret.csv").write_text(TESTS)
    (folder / "secret2.csv").write_text("\n".join(TESTS.split("\n")[:2]))
    assert stackfactor.ingest([folder], folder / "warehouse").ok
    rate_test(folder / "warehouse", "Zed-5", "D", "Quarry's probe leaked", author="Zenith QA")
    return folder / "warehouse"


@pytest.fixture(scope="module")
def found(warehouse):
    return derive_factors(warehouse)


def sheet_rows(content, name):
    header, *rows = openpyxl.load_workbook(io.BytesIO(content))[name].rows
    return [{top.value: cell for top, cell in zip(header, row, strict=True)} for row in rows]


def test_the_page_has_the_factor_its_tests_plots_exclusions_and_sources(found):
    html = html_report(found)
    for expected in ("9.500E-03", "3.412E-03", "35.91", "Zed-2", "ZX900", "as suspect", "probe leaked", "secret.csv"):
        assert expected in html
    assert found.sources["sha256"][0] in html
    (plot,) = re.findall('src="data:image/svg.xml;base64,(.*?)"', html)
    assert b"Lognormal Q-Q" in base64.b64decode(plot)


def test_the_page_runs_nothing_and_fetches_nothing(found):
    html = html_report(found)
    assert "<script" not in html and "&lt;script&gt;" in html
    assert all(target.startswith(("#", "data:")) for target in re.findall('(?:src|href)="(.*?)"', html))


def test_a_cut_table_says_so(found, monkeypatch):
    monkeypatch.setattr(page, "MAX_ROWS", 2)
    assert "The first 2 of 3 rows" in html_report(found)


def test_the_workbook_holds_full_numbers_and_plain_text(found):
    content = workbook_bytes(found)
    (factor,) = sheet_rows(content, "Factors")
    assert factor["sd"].value == approx(11.64**0.5 / 1000, rel=1e-9)
    tests = {row["test_id"].value: row for row in sheet_rows(content, "Tests")}
    assert (tests["Zed-2"]["facility"].value, tests["Zed-2"]["facility"].data_type) == ("=Quarry(1)", "s")
    assert {row["test_key"].value for row in tests.values()} == set(map(str, found.tests["test_key"]))
    assert {row["left_out"].value for row in sheet_rows(content, "Excluded")} == {"suspect", "d-rated", "duplicate"}


@pytest.mark.parametrize("by", ["default", "facility,manufacturer,model,control"])
def test_anonymize_leaves_no_name_and_changes_no_number(warehouse, found, tmp_path, by):
    (weights := tmp_path / "secret.csv").write_text("manufacturer,weight\nZenith,1")
    selection = Selection(anonymize=True, by=by, manufacturer=["Zenith", "Zenit"], weights=weights)
    hidden = derive_factors(warehouse, selection)
    book = zipfile.ZipFile(io.BytesIO(workbook_bytes(hidden)))
    texts = [re.sub("base64,.*", "", html_report(hidden)), *(book.read(name).decode() for name in book.namelist())]
    keys = [*found.sources["sha256"], *map(str, found.tests["test_key"])]
    assert not [text for text in texts if SECRETS.search(text) or any(key in text for key in keys)]
    assert sorted(hidden.tests["value"]) == sorted(found.tests["value"])
    assert hidden.tests.groupby("group")["value"].mean().tolist() == approx(hidden.factors["mean"].tolist())
    assert set(hidden.tests["file"]) <= set(hidden.sources["file"])


def test_the_command_writes_both_files(demo_warehouse, tmp_path, monkeypatch):
    monkeypatch.setattr(page, "MAX_PLOTS", 1)
    assert main(["report", "--warehouse", str(demo_warehouse), "--output", str(tmp_path / "v1.2")]) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["v1.2.html", "v1.2.xlsx"]
