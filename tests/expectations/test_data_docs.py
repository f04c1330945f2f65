import re

from expectations import data_docs
from stackfactor.cli import main
from warehouse import reader


def test_pages_show_each_expectation_and_need_no_network(demo_warehouse, tmp_path, caplog):
    assert main(["data-docs", "--warehouse", str(demo_warehouse), "--output", str(tmp_path)]) == 0
    (page,) = tmp_path.glob("batch-*.html")
    text = page.read_text()
    assert not caplog.records  # the renderer logs its failures and carries on
    assert text.count("values must") == len(reader.query(demo_warehouse, "FROM expectation_results"))
    assert "o2_out_of_range" in text and "1 unexpected values found" in text
    for path in tmp_path.iterdir():
        html = path.read_text()
        assert not re.search(r"https?:|<script|<link|<img|src=|url\(|@import", html)
        for target in re.findall(r'href="([^"]*)"', html):
            assert f'id="{target[1:]}"' in html if target.startswith("#") else (tmp_path / target).exists()


def test_stored_text_stays_text():
    expectation = '{"type": "expect_column_values_to_not_be_in_set", "kwargs": {"column": "<b>", "value_set": ["<u>"]}}'
    row = {"expectation": expectation, "success": False, "n_checked": 4, "n_unexpected": 1}
    text = data_docs._render_suite("records", [row], {"batch": "one", "finished": "2024-01-01 00:00"})
    assert "25% unexpected" in text
    assert "&lt;b&gt;" in text and "<b>" not in text and "<u>" not in text


def test_a_missing_warehouse_is_a_wrong_call(tmp_path):
    assert main(["data-docs", "--warehouse", str(tmp_path / "none")]) == 2
    assert not any(tmp_path.iterdir())
