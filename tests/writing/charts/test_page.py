"""The Gantt page in real Chromium."""

import os
import shutil

import pytest
from shops import AWKWARD_NAMES, awkward_shop, solve

import jsppm
from jsppm import Job, Machine, Maintenance, Operation, Shop

CHROMIUM = (
    os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
)
pytestmark = pytest.mark.skipif(
    not CHROMIUM, reason="no Chromium on PATH, so the page was not tested"
)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser):
    """A page that must end without a console error or a request to the network."""
    page, trouble = browser.new_page(viewport={"width": 1300, "height": 1100}), []
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or trouble.append(r.url))
    yield page
    page.close()
    assert trouble == []


def show(page, tmp_path, shop):
    jsppm.save_plan(shop, plan := solve(shop, "search", iterations=100), tmp_path / "plan.html")
    page.goto((tmp_path / "plan.html").as_uri())
    page.wait_for_selector("#gantt .js-fill")
    return plan


def point(page, across, down, chart="#gantt"):
    box = page.locator(f"{chart} .nsewdrag").bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def test_it_draws_hovers_zooms_and_turns(page, tmp_path):
    saw = Machine("Saw", Maintenance(mtbf=10, threshold=0.4, duration=2), downtime=[(7, 8)])
    jobs = [Job("Bolt", [Operation("Saw", 4, 1)]), Job("Nut", [Operation("Saw", 2)], release=8)]
    assert show(page, tmp_path, Shop([saw], jobs)).makespan == 10
    for across, words in {
        0.3: "Bolt, step 1",
        0.6: "Service of Saw",
        0.75: "Downtime",
        0.9: "critical",
    }.items():
        page.mouse.move(*point(page, across, 0.5))
        assert words in page.inner_text("#details")
    page.mouse.move(*point(page, 0.6, 0.5, "#risk"))
    assert "Failure probability: 33.0%" in page.inner_text("#details")  # 1 - exp(-4 / 10)
    page.mouse.move(*point(page, 0.2, 0.5))
    page.mouse.down()
    page.mouse.move(*point(page, 0.4, 0.5), steps=4)
    page.mouse.up()
    page.wait_for_function("risk.layout.xaxis.range[1] < 4.1")
    page.click("text=By job")
    assert page.locator("#gantt .ytick").all_text_contents() == ["Bolt", "Nut"]


def test_names_are_text(page, tmp_path):
    show(page, tmp_path, awkward_shop())
    assert page.locator("#gantt .ytick").all_text_contents() == list(AWKWARD_NAMES)
    page.mouse.move(*point(page, 0.5, 0.5))
    assert page.inner_text("#details").startswith("</script><img src=x>, step 1")
    assert page.locator("img").count() == 0


def test_ten_thousand_operations_make_a_small_document(page, tmp_path):
    machines = [Machine(f"M{m}", Maintenance(interval=40, duration=3)) for m in range(20)]
    jobs = [
        Job(f"J{j}", [Operation(f"M{(j + m) % 20}", 5, 1) for m in range(20)]) for j in range(500)
    ]
    show(page, tmp_path, Shop(machines, jobs))
    page.mouse.move(*point(page, 0.5, 0.025))
    assert "M0" in page.inner_text("#details")
    assert page.evaluate("document.querySelectorAll('*').length") < 25_000


def test_the_tradeoff_page_marks_each_choice(page, run, tmp_path):
    flags = "--thresholds", "0.3,0.6", "--runs", 50, "--iterations", 500, "--repair-cost", 900
    run("tradeoff", "ft06-paper", *flags, "--method", "search", "-o", "t.html")
    page.goto((tmp_path / "t.html").as_uri())
    assert sorted(page.locator(".scatterlayer .textpoint").all_text_contents()) == [
        "0.3",
        "0.6",
        "no services",
    ]
