"""A real Chromium, driven by Playwright."""

import shutil
from contextlib import contextmanager

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
PHONE, DESKTOP = {"width": 390, "height": 844}, {"width": 1280, "height": 900}
# This text sets `window.hacked` if a page takes it for HTML.
HOSTILE = '</script><img src=x onerror="window.hacked=1">=é'


@contextmanager
def browser_page(viewport=DESKTOP):
    """Yields a page whose `requests` lists the URLs it asked for. A script error fails the test."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--autoplay-policy=document-user-activation-required", "--disable-gpu"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=flags)
        page, errors = browser.new_page(viewport=viewport), []
        page.set_default_timeout(90_000)
        page.requests = []
        page.on("request", lambda request: page.requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        yield page
        assert errors == [] and page.evaluate("window.hacked") is None
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        browser.close()
