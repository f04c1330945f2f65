"""The dashboard's real server and a headless browser, for its benchmark and its tests."""

import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

SECONDS_ALLOWED = 120
_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)
_QUIET = ["--disable-background-networking", "--no-proxy-server", "--disable-gpu"]
_ONLY_LOOPBACK = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
_IS_DRAWN = """name => document.querySelector('.end-of-' + name)
    && !document.querySelector('[data-stale=true] .sf, [data-testid=stSkeleton]')
    && [...document.querySelectorAll('[data-testid=stVegaLiteChart]')]
        .every(plot => plot.querySelector('svg.marks, canvas'))
    || document.querySelector('[data-testid=stException]')"""


def find_browser() -> str | None:
    return next(filter(None, map(shutil.which, _BROWSERS)), None)


@contextmanager
def dashboard(
    warehouse: Path, python_arguments: Sequence[str] = ("-m", "stackfactor"), options: Sequence[str] = ()
) -> Iterator[str]:
    """Run `stackfactor dashboard` on a free loopback port, and give its address."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, *python_arguments, "dashboard", "--warehouse", str(warehouse), "--port", str(port)]
    server = subprocess.Popen([*command, *options], stdout=subprocess.DEVNULL)
    try:
        deadline = time.monotonic() + SECONDS_ALLOWED
        while not _is_listening(port):
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("The dashboard did not start.")
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.terminate()
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()


def _is_listening(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def browser_page(width: int = 1400, height: int = 1600) -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser(), args=[*_QUIET, _ONLY_LOOPBACK])
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(SECONDS_ALLOWED * 1000)
        try:
            yield page
        finally:
            browser.close()


def open_page(page: Any, address: str, name: str, query: str = "") -> None:
    page.goto(f"{address}/{'' if name == 'overview' else name}{query}")
    wait_until_drawn(page, name)


def wait_until_drawn(page: Any, name: str) -> None:
    page.wait_for_function(_IS_DRAWN, arg=name, polling=50)
    if (error := page.locator("[data-testid=stException]")).count():
        raise RuntimeError(error.first.inner_text())
