"""A person's steps in the dashboard. Each waits for its effect, however slow the machine is."""

from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

from benchmarks.browser import SECONDS_ALLOWED

ALLOWED_MS = SECONDS_ALLOWED * 1000
_TRIES, _TRY_MS = 8, 10_000

expect.set_options(timeout=ALLOWED_MS)


def says(page, text, where="[data-testid=stMain]"):
    expect(page.locator(where)).to_contain_text(text)


def settle(page):
    page.wait_for_timeout(300)  # a changed list takes a moment to start the script
    page.locator("[data-testid=stApp][data-test-script-state=notRunning]").wait_for()


def select(page, label, option):
    """A list that is drawn anew may drop a click, and one left open hides all else from `get_by_role`."""
    box = page.locator(f"[role=combobox][aria-label='{label}']").filter(visible=True).last
    for _ in range(_TRIES):
        if box.get_attribute("aria-expanded") == "true":
            box.press("Escape")
            box.blur()
        elif box.input_value() == option:
            return
        else:
            try:
                box.click(timeout=_TRY_MS)
                box.fill(option, timeout=_TRY_MS)
                page.get_by_role("option", name=option, exact=True).click(timeout=_TRY_MS)
            except BrowserTimeout:
                box.blur()
        settle(page)
    raise AssertionError(f'"{option}" could not be chosen in the list "{label}".')


def press(page, name):
    page.get_by_role("button", name=name, exact=True).filter(visible=True).first.click()
    settle(page)


def drop(page, files):
    chosen = [{"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in files.items()]
    page.locator("input[type=file]").set_input_files(chosen)
