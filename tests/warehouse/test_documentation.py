from pathlib import Path

from warehouse.documentation import data_dictionary, run_conditions


def test_the_data_dictionary_is_current():
    page = Path(__file__).parents[2] / "docs/reference/data-dictionary.md"
    assert page.read_text(encoding="utf-8") == data_dictionary(), "Run `make docs`."


def test_run_conditions_are_listed_with_their_range():
    assert {"o2_percent", "load_percent"} <= {field.name for field in run_conditions()}
    assert "| `o2_percent` | DOUBLE | % | Oxygen in the stack gas. | 0 to 20.9 |" in data_dictionary()
