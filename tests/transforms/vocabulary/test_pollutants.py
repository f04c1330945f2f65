import csv
import re

import pytest

from transforms.vocabulary.datafiles import DATA
from transforms.vocabulary.pollutants import Pollutants, restore_cas
from warehouse.errors import UsageError

POLLUTANTS = Pollutants.load()
ROWS = list(csv.DictReader((DATA / "pollutants.csv").read_text(encoding="utf-8").splitlines()))
ATOMS = {"H": 1.00794, "C": 12.0107, "N": 14.0067, "O": 15.9994, "F": 18.9984, "S": 32.065, "Cl": 35.453, "Br": 79.904}


def test_cas_numbers_are_distinct_and_their_check_digits_hold():
    numbers = [row["cas"] for row in ROWS if row["cas"]]
    assert len(set(numbers)) == len(numbers) > 150
    for number in numbers:
        *digits, check = map(int, number.replace("-", ""))
        assert sum(digit * (len(digits) - index) for index, digit in enumerate(digits)) % 10 == check, number


def test_weights_agree_with_formulas():
    checked = 0
    for row in ROWS:
        atoms = re.findall(r"([A-Z][a-z]?)(\d*)", row["formula"])
        if atoms and all(symbol in ATOMS for symbol, _ in atoms):
            weight = sum(ATOMS[symbol] * int(count or 1) for symbol, count in atoms)
            assert float(row["molecular_weight"]) == pytest.approx(weight, abs=0.025), row["name"]
            checked += 1
    assert checked > 100
    assert POLLUTANTS.get("NOx").molecular_weight == 46.01
    assert [POLLUTANTS.get(name).molecular_weight for name in ("THC", "NMHC", "VOC")] == [None] * 3


def test_every_name_and_synonym_matches_in_any_case():
    for row in ROWS:
        for word in filter(None, [row["name"], *row["synonyms"].split("|")]):
            for variant in (word, word.upper(), word.lower()) if word != row["symbol"] else (word,):
                assert POLLUTANTS.match(variant).name == row["name"], variant


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("PM2.5 (TMF)", "PM2.5 (TMF)"), ("PM-10", "PM10"), ("PM₂.₅", "PM2.5"), ("TOTAL NOX (AS NO2)", "NOx"),
        ("Nitrogen oxides (NOx)", "NOx"), ("PART MATTER", "PM"), ("TOTAL HC", "THC"), ("TOTAL CO", "CO"),
        ("PM (filterable)", "Filterable PM"), ("PM, condensible", "Condensable PM"), ("Total PM2.5", "Total PM2.5"),
        ("TOTAL PART MATTER", "Total PM"), ("Particulate matter (PM10)", "PM10"), ("Mercury (Hg)", "Mercury"),
        ("Co", "Cobalt"), ("Na", "Sodium"), ("NO", "NO"), ("ZN", "Zinc"), ("71-43-2", "Benzene"),
        ("Benzo[a]pyrene", "Benzo(a)pyrene"), ("Sulphur dioxide", "SO2"), ("Xylenes, total", "Xylenes"),
    ],
)  # fmt: skip
def test_names(text, name):
    match = POLLUTANTS.match(text)
    assert (match.name, match.doubt) == (name, None)
    assert match.pollutant


@pytest.mark.parametrize("text", ["Benzine", "Backup OC", "Benzene, 1,2-dimethyl", "No. 2", "C02", ""])
def test_near_misses_keep_their_reported_name(text):
    assert POLLUTANTS.match(f" {text} ") == (text, None, None, None)


@pytest.mark.parametrize("text", ["co", "cO", "CI", "NA", "no"])
def test_doubtful_names_are_no_pollutant(text):
    match = POLLUTANTS.match(text)
    assert match.pollutant is None
    assert repr(text) in match.doubt


def test_context_settles_a_name():
    assert [POLLUTANTS.match(text, gas=True).name for text in ("co", "Co", "no")] == ["CO", "CO", "NO"]
    assert POLLUTANTS.match("co", cas="7440-48-4").name == "Cobalt"
    assert POLLUTANTS.match("Benzene front half", cas="71-43-2").name == "Benzene front half"
    assert "Toluene" in POLLUTANTS.match("Benzene", cas="108-88-3").doubt


def test_as_species():
    match = POLLUTANTS.match("NMOC as Propane")
    assert (match.name, match.as_species.name) == ("NMOC", "Propane")
    assert POLLUTANTS.match("Arsenic (As)")[::2] == ("Arsenic", None)


def test_restore_cas():
    assert restore_cas("1975-09-02", "Dichloromethane") == "75-09-2"
    assert restore_cas("7446-09-05T00:00:00", "SO2") == "7446-09-5"
    assert restore_cas("1975-09-02", "Benzene") is None
    assert restore_cas("1975-09-03", "Dichloromethane") is None


def test_a_users_file_adds_and_extends(tmp_path):
    (tmp_path / "pollutants.csv").write_text("name,molecular_weight,synonyms\nFurfural,96.08,\nBenzene,,Benzol\n")
    extended = Pollutants.load([tmp_path])
    assert extended.match("FURFURAL").pollutant.molecular_weight == 96.08
    assert extended.match("benzol").pollutant == POLLUTANTS.get("Benzene")


@pytest.mark.parametrize("row", ["X,71-43-3,,", "X,,heavy,", "X,,-1,", "X,,,Benzene", "X,,,CO", ",,1,", "X,,,,extra"])
def test_a_bad_row_names_its_file_and_line(tmp_path, row):
    (tmp_path / "pollutants.csv").write_text(f"name,cas,molecular_weight,synonyms\n\n{row}\n")
    with pytest.raises(UsageError, match=r"pollutants\.csv, line 3"):
        Pollutants.load([tmp_path])
