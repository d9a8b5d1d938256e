"""A plan's page in real Chromium."""

import os
import shutil

import pytest
from further_week import further_week
from shops import AWKWARD_NAMES, awkward_shop, solve
from worked_week import plan_before, worked_week

from jsppm import Calendar, Job, Machine, Maintenance, Operation, Shift, Shop
from jsppm.analysis.figures import Figures
from jsppm.writing.charts import colours
from jsppm.writing.save import write_plan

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


def show(page, tmp_path, shop, plan=None, earlier=None):
    plan = plan or solve(shop, "search", iterations=100)
    write_plan(Figures(shop, plan, earlier), tmp_path / "plan.html")
    page.goto((tmp_path / "plan.html").as_uri())


def point(page, time, row):
    """Where a time, in hours if there is a calendar, lies on the screen in the row of that name."""
    page.locator("#rows").scroll_into_view_if_needed()
    page.wait_for_function("!chart.waiting")
    share = page.evaluate(
        "t => (placeOf(dated ? t * HOUR : t) - chart.low) / (chart.high - chart.low)", time
    )
    bars = page.locator("#bars").bounding_box()
    label = page.locator("#labels div").filter(has=page.get_by_text(row, exact=True)).bounding_box()
    return bars["x"] + share * bars["width"], label["y"] + label["height"] / 2


def told(page, time, row):
    page.mouse.move(*point(page, time, row))
    return page.inner_text("#details")


def colour(page, time, row, above=6):
    return page.evaluate(
        """([x, y]) => {
          const canvas = byId("bars"), { left, top } = canvas.getBoundingClientRect();
          const pixel = canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data;
          return "#" + [...pixel.slice(0, 3)].map((v) => v.toString(16).padStart(2, "0")).join("");
        }""",
        [(place := point(page, time, row))[0], place[1] - above],
    )


def labels(page):
    page.wait_for_function("!chart.waiting")
    return page.locator("#labels span").all_text_contents()


def test_it_opens_on_what_matters(page, tmp_path):
    show(page, tmp_path, *worked_week(objective="makespan"))
    assert page.locator(".tile strong").all_text_contents() == ["50%", "1", "Fitters", "Mill"]
    assert "--objective tardiness" in page.inner_text("[role=note]")
    assert page.locator("#late td").all_text_contents() == [
        *("Kit", "", "Fri 5 Mar", "Mon 8 Mar 11:00", "2.5 days late", "waiting for its part Frame"),
        *("Frame", "F-220", "Tue 2 Mar", "Tue 2 Mar 18:00", "6 hours early", "its own work"),
    ]
    assert page.locator("#soon td").all_text_contents() == [
        *("Sat 6 Mar 06:00", "Mill", "Major", "8 of 10")
    ]
    assert page.locator("#load td").all_text_contents()[:4] == ["Mill", "33%", "24%", "13%"]
    assert page.locator("#changes").count() == 0 and "separable" not in page.inner_text("body")


def test_each_kind_of_time_looks_different_and_says_what_it_is(page, tmp_path):
    show(page, tmp_path, *worked_week())
    assert labels(page) == ["Due dates", "Mill", "Oven", "Setter", "Fitters"]
    seen = [colour(page, time, "Mill") for time in (4, 12, 121, 172)]
    assert seen == [colours.ON_TIME[1], colours.CLOSED, colours.MAJOR, colours.PAST_DUE]
    assert colour(page, 50, "Mill") not in [*seen, colour(page, 76, "Mill")]
    assert colour(page, 34, "Oven") == colours.ON_TIME[1]  # it runs on when it is closed
    assert "Processing Mon 1 Mar 09:00 to Tue 2 Mar 08:00, with pauses" in told(page, 4, "Mill")
    assert told(page, 50, "Mill") == "Downtime of Mill\nWed 3 Mar 06:00 to 10:00"
    assert told(page, 122, "Fitters").startswith("Service no. 4 (Major) of Mill")
    assert "Kit, Fri 5 Mar: 2.5 days late" in told(page, 114, "Due dates")
    page.click("text=Wear")
    assert "since the last service: 33.0%" in told(page, 75, "Mill")  # 1 - exp(-8 / 20)


def test_a_calendar_in_working_time_shows_its_nights(page, tmp_path):
    calendar = Calendar("2027-03-01T06:00", shifts=[Shift(["mon", "tue"], "06:00", "14:00")])
    show(
        page,
        tmp_path,
        Shop([Machine("Saw")], [Job("A", [Operation("Saw", 10)])], calendar=calendar),
    )
    assert [colour(page, hour, "Saw") == colours.CLOSED for hour in (3, 13, 25.5)] == [0, 1, 0]


def test_a_search_lights_up_a_route_and_explains_it(page, tmp_path):
    show(page, tmp_path, *worked_week())
    page.keyboard.press("/")
    page.keyboard.type("f-220")
    panel = page.inner_text("#order")
    assert all(words in panel for words in ("Frame", "its own work\t17 hours", "30 Braze\tOven"))
    page.click("text=Whole plan")
    assert colour(page, 5, "Mill") == colours.ON_TIME[1]
    assert colour(page, 121, "Mill") != colours.MAJOR
    page.fill("#search", "nothing")
    assert "Nothing matches" in page.inner_text("#order")
    page.keyboard.press("Escape")
    assert page.is_hidden("#order") and colour(page, 121, "Mill") == colours.MAJOR


def test_the_keyboard_reaches_every_bar(page, tmp_path):
    show(page, tmp_path, *worked_week())
    page.focus("#rows")
    reached = []
    for key in ("Down", "Down", "Right", "Right", "Right", "Down"):
        page.keyboard.press(f"Arrow{key}")
        reached.append(page.inner_text("#details").splitlines()[0])
    assert reached == [
        *("1 order due", "Downtime of Mill", "Service no. 4 (Major) of Mill"),
        *("Kit, 10 Fit", "Kit, 10 Fit", "Frame, 30 Braze"),
    ]
    page.keyboard.press("Enter")
    assert page.inner_text("#order h2") == "Frame"
    for _ in range(4):
        page.keyboard.press("+")
    page.wait_for_function("byId('range').value === 'Tue 2 Mar'")


def test_it_shows_what_moved(page, tmp_path):
    shop, plan = worked_week()
    show(page, tmp_path, shop, plan, plan_before(plan))
    assert page.locator("#changes td").all_text_contents()[:4] == ["Mill", "Kit", "10 Fit", "Oven"]
    assert colour(page, 171, "Mill", above=11) == colours.MOVED
    assert "Moved: was on Oven from Wed 3 Mar 07:00" in told(page, 171, "Mill")


def test_each_list_is_printed_on_a_page_of_its_own(page, tmp_path):
    show(page, tmp_path, *worked_week())
    page.evaluate("() => { window.print = () => {}; }")
    page.click("#print-lists")
    assert page.locator("#sheets h2").all_text_contents() == ["Mill", "Oven", "Setter", "Fitters"]
    assert b"/Count 4" in page.pdf(prefer_css_page_size=True)


def test_names_are_text(page, tmp_path):
    show(page, tmp_path, awkward_shop())
    assert labels(page) == list(AWKWARD_NAMES)
    name = "</script><img src=x>"
    assert told(page, 1, name).startswith(f"{name}, step 1")
    page.fill("#search", name)
    assert page.inner_text("#order h2") == name
    assert page.locator("img").count() == 0


def test_ten_thousand_operations_make_a_small_document(page, tmp_path):
    machines = [Machine(f"M{m}", Maintenance(interval=40, duration=3)) for m in range(20)]
    jobs = [
        Job(f"J{j}", [Operation(f"M{(j + m) % 20}", 5, 1) for m in range(20)]) for j in range(500)
    ]
    show(page, tmp_path, Shop(machines, jobs))
    assert "M0" in told(page, 1500, "M0")
    page.click("text=By job")
    page.fill("#search", "J499")
    assert "J499" in labels(page)
    assert page.evaluate("document.querySelectorAll('*').length") < 5000


def test_the_tradeoff_page_marks_each_choice(page, run, tmp_path):
    flags = "--thresholds", "0.3,0.6", "--runs", 50, "--iterations", 500, "--repair-cost", 900
    run("tradeoff", "ft06-paper", *flags, "--method", "search", "-o", "t.html")
    page.goto((tmp_path / "t.html").as_uri())
    assert sorted(page.locator(".scatterlayer .textpoint").all_text_contents()) == [
        "0.3",
        "0.6",
        "no services",
    ]


def test_people_loads_outside_work_and_dates(page, tmp_path):
    show(page, tmp_path, *further_week())
    assert "A step 1 (pinned)" in page.inner_text("#missed")
    assert "Load 1 (3 of 4)" in page.inner_text("#loads") and "A, B" in page.inner_text("#loads")
    assert "is away" in page.inner_text("#away")
    assert page.inner_text("#services").count("not yet planned") == 2
    page.mouse.move(*point(page, 16, "Plater · 2"))
    assert page.inner_text("#details").startswith("B, step 3")
    page.mouse.move(*point(page, 1.5, "Saw"))
    assert "with pauses, by Ann" in page.inner_text("#details")
    page.mouse.click(*point(page, 8, "Oven"))
    assert page.inner_text("#order h2") == "2 orders"
    page.select_option("#whose", label="Bob")
    assert "Guard (inspection)" in page.inner_text("#list")
