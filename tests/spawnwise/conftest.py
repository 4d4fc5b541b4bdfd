import os
import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    paths = map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "msedge"))
    if not (path := next(filter(None, paths), None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def clipped():
    """What reaches past a page's right edge, or is cut off by its own box."""
    script = """() => [...document.querySelectorAll("body *")].filter((e) => {
        if (e.closest(".scroll, .unseen, svg *, select *") || !e.checkVisibility()) return false;
        const spills = e.clientWidth && e.scrollWidth > e.clientWidth + 1;
        if (spills && !e.matches("input, select")) return true;
        return e.getBoundingClientRect().right > innerWidth + 1;
    }).map((e) => e.outerHTML.slice(0, 120))"""
    return lambda page: page.evaluate(script)


@pytest.fixture(scope="session")
def general_model():
    """The general model for a species, with nothing registered."""
    from ensemble.general import shipped
    from spawnwise.registry.models import Model

    return lambda species: Model(shipped().for_species(species), "general", 0, species)
