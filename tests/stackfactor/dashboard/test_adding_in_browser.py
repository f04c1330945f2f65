import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

import stackfactor
from benchmarks.browser import browser_page, dashboard, find_browser, wait_until_drawn
from tests.stackfactor.dashboard.browsing import drop, says

pytestmark = pytest.mark.skipif(not find_browser(), reason="needs Chromium or Chrome")

SECRET = "made-up secret 123"
RUNS = "Test ID,Fuel,Run,NOx (ppmvd),O2 (%)\n{},{},1,{},10\n"
# Method 19: lb/MMBtu for each ppmvd of NO2, at 10% O2 on natural gas.
PER_PPM = 1e-6 * 46.01 / 385.5 * 8710 * 20.9 / 10.9


def test_files_are_added_behind_the_secret_and_nothing_is_served_without_it(tmp_path):
    warehouse, secret_file = tmp_path / "warehouse", tmp_path / "secret"
    secret_file.write_text(f"{SECRET}\n")
    options = ["--secret-file", str(secret_file), "--allow-host", "factors.example", "--allow-writes"]
    with dashboard(warehouse, options=options) as address, browser_page() as page:
        uploads = []
        page.on("request", lambda request: uploads.append(request.url) if request.method == "PUT" else None)
        page.goto(address)
        page.get_by_label("Shared secret").fill(SECRET)
        page.get_by_role("button", name="Sign in").click()
        wait_until_drawn(page, "add")
        assert not warehouse.exists()

        files = {"gas.csv": RUNS.format("A", "Natural gas", 100), "no fuel.csv": RUNS.format("B", "", 50)}
        drop(page, files | {"[notes](a).csv": "x,y\n1,2\n", "~$lock.xlsx": "x"})
        says(page, "2 files loaded, with 2 tests. 2 files need a person", ".notice.added")
        says(page, "~$lock.xlsx was not added", ".notice.added")
        links = {"Show where its results are": "document?file=%5Bnotes%5D%28a%29.csv"}
        for text, target in (links | {"Complete 1 test": "complete?file=no+fuel.csv"}).items():
            assert page.get_by_role("link", name=text).get_attribute("href") == target

        drop(page, {"GAS.csv": RUNS.format("A", "Natural gas", 300)})
        says(page, "GAS.csv", ".notice.clash")
        assert (warehouse / "inbox/gas.csv").read_text() == files["gas.csv"]
        page.get_by_role("button", name="Replace").click()
        says(page, "1 file loaded", ".notice.added")
        factors = stackfactor.sql("SELECT value FROM test_factors WHERE unit = 'lb/MMBtu'", warehouse)
        assert list(factors["value"]) == pytest.approx([300 * PER_PPM], rel=1e-3)

        page.get_by_role("link", name="See the factors").click()
        with page.expect_download() as started:
            page.get_by_role("button", name="Tests as CSV").click()
        download = started.value.url
        assert "gas.csv" in page.request.get(download).text()

        with httpx.Client(base_url=address, trust_env=False) as stranger:
            for path in ("/", "/add", "/index.html", "/_stcore/metrics", "/_stcore/host-config", download):
                answer = stranger.get(path)
                assert (answer.status_code, "Shared secret" in answer.text) == (401, True), path
            assert stranger.put(uploads[0], files={"file": ("a.csv", b"x")}).status_code == 401
            assert stranger.get("/_stcore/health").text == "ok"
            assert stranger.get("/", headers={"host": "other.example"}).status_code == 400
        with pytest.raises(InvalidStatus, match="403"):
            connect(f"ws{address.removeprefix('http')}/_stcore/stream", proxy=None)
