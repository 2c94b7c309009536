"""The system's Chromium, and the moves that the console's tests share."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from support.console import PATIENCE_S
from support.reports import pdf_pages

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_WINDOWS = {"tablet": (768, 1024), "laptop": (1366, 768)}


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, _NAMES)), None)
    if program is None:
        reason = "the console's browser tests need Chromium on the PATH; install it"
        (pytest.fail if os.environ.get("PROVEBOX_REQUIRE_BROWSER") else pytest.skip)(reason)
    expect.set_options(timeout=1000 * PATIENCE_S)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=["--disable-gpu", "--disable-quic"]
        )


@pytest.fixture
def visit(browser):
    """Opens pages. A script's error, a breach of the policy or a request elsewhere fails."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(1000 * PATIENCE_S)
    faults = []

    def open_page(console, place=""):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda said: "Policy" in said.text and faults.append(said.text))
        page.on("request", lambda sent: console.url in sent.url or faults.append(sent.url))
        page.goto(console.url + place)
        return page

    yield open_page
    context.close()
    assert faults == []


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def field(page, path):
    return page.locator(f'.field[data-path="{path}"]')


def type_in(page, texts):
    for path, text in texts.items():
        field(page, path).locator("input").first.fill(text)


def see(page, text):
    expect(page.locator("body")).to_contain_text(text, use_inner_text=True)


def see_plot(page, title):
    expect(
        page.get_by_role("img", name=title).locator("path.line, path.mark").first
    ).to_be_attached()


def rows_of(page, title):
    return page.get_by_role("table", name=title, exact=True).locator("tbody tr")


def fits(page, name):
    """No page is wider than a laptop's or a tablet's window. PROVEBOX_PICTURES keeps pictures."""
    for device, (width, height) in _WINDOWS.items():
        page.set_viewport_size({"width": width, "height": height})
        assert page.evaluate("document.documentElement.scrollWidth") <= width, (name, device)
        if folder := os.environ.get("PROVEBOX_PICTURES"):
            page.evaluate("scrollTo(0, 0)")
            page.screenshot(path=f"{folder}/{name}-{device}.png", full_page=True)


def downloaded_pdf(page, press=None):
    with page.expect_download() as started:
        (press or button(page, "Download PDF").click)()
    return started.value.suggested_filename, " ".join(pdf_pages(started.value.path().read_bytes()))


def tab_to(page, target):
    """Reach it with the Tab key alone."""
    expect(target).to_be_visible()
    for _ in range(150):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"the Tab key never reaches {target}")


def new_entry(page, noun, texts, start=None):
    link(page, "Register").click()
    if start:
        page.get_by_label(f"Kind of {noun}").select_option(label=start)
    button(page, f"New {noun}").click()
    type_in(page, texts)


def saved(page):
    button(page, "Save").click()
    see(page, "Saved ")
