"""Documents that go on run after run, or test after test. All figures are made up."""

from statistics import mean

import pytest

from transforms.reading.assembly import matching


def test_a_printouts_run_titles_hold_until_the_average(load):
    rates = [8.17, 8.57, 8.00]
    runs = "".join(
        f"RUN {run},0{run}:20 - 0{run + 1}:20,Stack flow = 14820 dscfm\n"
        f",O2 %,CO ppm\nHighest reading,5.6,2{run}.9\nCorrected average,5.4,2{run}.0\n"
        f"NOx emission,rate =,{rate:.2f} lb/hr\n"
        for run, rate in enumerate(rates, 1)
    )
    loaded = load(f"Stack test of Boiler 7\n{runs}TEST AVERAGE,NOx 8.25 lb/hr")
    assert loaded.runs("NOx", "lb/hr") == {"1": 8.17, "2": 8.57, "3": 8.00}
    assert loaded.value("NOx", "lb/hr") == pytest.approx(mean(rates))


def test_each_table_of_a_compilation_is_weighed_against_few_tests_and_finds_its_own(load, monkeypatch):
    count, weighed, weigh = 60, [], matching.weigh
    monkeypatch.setattr(matching, "weigh", lambda *arguments: weighed.append(1) or weigh(*arguments))

    def tables(name, level):
        return "".join(
            f"Test ID: B-{test}\nParameter,Units,Run 1,Run 2,Run 3\n"
            f"{name},lb/hr,{level * test},{level * test + 1},{level * test + 2}\n\n"
            for test in range(1, count + 1)
        )

    loaded = load(tables("NOx", 10) + tables("CO", 7))
    assert len(loaded.rows("tests")) == count
    assert [loaded.value(name, "lb/hr", test_id="B-42") for name in ("NOx", "CO")] == [421, 295]
    assert len(weighed) < 10 * count
