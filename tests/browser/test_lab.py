import re

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import LAPTOP, settle, slider
from benchmarks.dragging import requests_of

# Counts the frames in which a chart is empty or has been replaced.
WATCH = """() => {
    const plots = [...document.querySelectorAll('.tv-plot')];
    window.blankFrames = 0;
    (function look() {
        blankFrames += plots.some(plot => !plot.isConnected || !plot.querySelector('.main-svg .trace'));
        requestAnimationFrame(look);
    })();
}"""
CHARTS = "[...document.querySelectorAll('.tv-plot')].map(plot => JSON.stringify(plot.data))"
MARKS = "[...document.querySelectorAll('.tv-plot .scatterlayer')].map(layer => layer.innerHTML)"
CURVE = "document.querySelector('.tv-plot').data[0].y"
ZOOM = "document.querySelector('.tv-plot')._fullLayout.xaxis.range"


def row(page, name):
    """A row of the lab's table, by column."""
    columns = page.locator(".tv-table thead th").all_inner_texts()
    cells = page.locator(".tv-table tbody tr", has=page.get_by_role("rowheader", name=name)).locator("th, td")
    found = zip(columns[1:], cells.all_inner_texts()[1:], strict=True)
    return {column.split(",")[0]: cell for column, cell in found if not column.startswith("Counted")}


def box(page, key):
    return page.locator(f'.tv-slider[data-key="{key}"] input[type=text]')


def pull(page, target, start, end, y=0.5):
    """Press the mouse at one share of the target's width and move it to another, without releasing."""
    area = target.bounding_box()
    height = area["y"] + y * area["height"]
    page.mouse.move(area["x"] + start * area["width"], height)
    page.mouse.down()
    page.mouse.move(area["x"] + end * area["width"], height, steps=6)


def percent(text):
    return float(text.removesuffix("%"))


@pytest.mark.parametrize("shown", ["link", "all"])
def test_charts_and_coverage_row_follow_a_drag_on_one_screen(server, page, shown):
    scripts = []
    page.on("request", lambda request: "plotly" in request.url.lower() and scripts.append(request.url))
    page.goto(f"{server}/Tail_lab?show={shown}")
    settle(page)
    for part in (slider(page, "v_2_1"), *page.locator(".tv-plot").all(), page.locator(".tv-table")):
        area = part.bounding_box()
        assert area["y"] + area["height"] <= LAPTOP["height"] and area["x"] + area["width"] <= LAPTOP["width"]
    whole = page.evaluate(ZOOM)
    pull(page, page.locator(".tv-plot .nsewdrag").first, 0.1, 0.9)
    page.mouse.up()
    page.wait_for_function(f"{ZOOM}[0] > {whole[0]}")
    zoom, charts, curve, fitted = *map(page.evaluate, (ZOOM, MARKS, CURVE)), row(page, "Fitted")
    assert row(page, "Your scenario") == fitted
    page.evaluate(WATCH)

    pull(page, slider(page, "v_2_1"), 0.22, 0.75)
    settle(page)

    scenario = row(page, "Your scenario")
    assert percent(scenario["λ(τ)"]) > percent(fitted["λ(τ)"]) + 30
    assert int(scenario["Violations"]) < int(fitted["Violations"])
    assert row(page, "Fitted") == fitted
    assert all(after != before for after, before in zip(page.evaluate(MARKS), charts, strict=True))
    assert page.evaluate(CURVE) == curve
    assert page.evaluate(ZOOM) == zoom
    assert page.evaluate("blankFrames") == 0
    assert "set=" not in page.url
    assert len(scripts) == 1

    # The release keeps the scenario, also across pages.
    page.mouse.up()
    expect(page).to_have_url(re.compile("set=v_2_1"))
    for title, heading in (("Tail ?Viz", "When one asset crashes"), ("Tail lab", "Tail lab")):
        page.get_by_role("link", name=re.compile(f"^{title}$")).click()
        expect(page.get_by_role("heading", level=1)).to_contain_text(heading)
        settle(page)
    assert row(page, "Your scenario") == scenario
    assert "set=v_2_1" in page.url
    page.go_back()
    expect(page.get_by_role("heading", level=1)).to_contain_text("When one asset crashes")


def test_a_burst_of_moves_builds_no_queue_and_the_last_wins(server, page):
    sent = requests_of(page)
    page.goto(f"{server}/Tail_lab?example=paper")
    settle(page)
    slider(page, "sigma_2_1").evaluate("""range => {
        for (let step = 51; step <= 200; step++) {
            range.value = step / 100;
            range.dispatchEvent(new Event('input'));
        }
    }""")
    expect(page).to_have_url(re.compile(r"sigma_2_1(:|%3A)2\b"))
    settle(page)
    assert row(page, "Your scenario")["λ(τ)"] == "64%"
    assert len(sent) < 30


def test_typing_arrow_keys_and_reset(server, page):
    page.goto(f"{server}/Tail_lab?example=paper")
    settle(page)
    exact = box(page, "v_2_1")
    exact.fill("9")
    exact.press("Enter")
    expect(page.get_by_text("Type a number from 1.00 to 4.00.")).to_be_visible()
    expect(exact).to_have_value("1.50")
    exact.fill("2,345")
    exact.press("Enter")
    expect(page).to_have_url(re.compile(r"v_2_1(:|%3A)2\.345"))

    slider(page, "u_2_1").press("ArrowRight")
    expect(page).to_have_url(re.compile(r"u_2_1(:|%3A)1\.01.+2\.345"))

    page.get_by_role("button", name="Reset", exact=True).press("Enter")
    expect(page).not_to_have_url(re.compile("set="))
    settle(page)
    assert row(page, "Your scenario") == row(page, "Paper")


def test_teacher_moves_tail_dependence_but_hardly_correlation_and_shares_the_picture(server, new_page):
    teacher = new_page()
    teacher.goto(f"{server}/Tail_lab")
    teacher.get_by_text("Paper's example").click()
    expect(teacher.get_by_role("rowheader", name="Paper")).to_be_visible()
    settle(teacher)
    box(teacher, "v_2_1").fill("3")
    box(teacher, "v_2_1").press("Enter")
    expect(teacher).to_have_url(re.compile("v_2_1"))
    settle(teacher)
    assert row(teacher, "Paper") == {"λ(τ)": "4.0%", "Correlation": "0.45"}
    assert row(teacher, "Your scenario") == {"λ(τ)": "87%", "Correlation": "0.57"}

    student = new_page(color_scheme="dark")
    student.goto(teacher.url)
    settle(student)
    assert student.evaluate(CHARTS) == teacher.evaluate(CHARTS)
    expect(box(student, "v_2_1")).to_have_value("3.00")


def test_explorer_chooses_three_tickers_and_gets_an_answer_for_each_pair(server, page):
    page.goto(server)
    settle(page)
    page.get_by_role("button", name="Clear all").click()
    picker = page.get_by_test_id("stMultiSelect")
    for ticker in ("JPM", "BAC", "XOM"):
        picker.locator("input").fill(ticker)
        page.get_by_role("option", name=ticker, exact=True).click()
        expect(picker).to_contain_text(ticker)
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Do they crash together?").click()
    expect(page.locator(".tv-live .tv-answer")).to_contain_text("When JPM crashes, BAC crashes too")
    page.get_by_role("link", name="Tail lab").click()
    answer = page.locator(".tv-answer").first
    expect(answer).to_contain_text(
        re.compile(r"On JPM's worst day in 100, BAC also had one \d+% of the time")
    )
    expect(answer).to_contain_text("that a normal model gives")
    page.get_by_text("Show everything", exact=True).first.click()
    expect(page.locator(".tv-table")).to_contain_text(re.compile(r"JPM & XOM\d+% .*BAC & XOM\d+%"))


def test_on_a_phone_nothing_covers_a_chart_and_a_swipe_scrolls(server, new_page):
    page = new_page(viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    page.goto(f"{server}/Tail_lab?example=paper")
    settle(page)
    chart = page.locator(".tv-plot").first
    assert page.locator(".tv-sliders").bounding_box()["y"] >= sum(
        map(chart.bounding_box().get, ("y", "height"))
    )
    assert page.locator(".tv-plot .modebar-btn").count() == 0
    finger = page.context.new_cdp_session(page)
    for part in (chart, slider(page, "v_2_1")):
        part.scroll_into_view_if_needed()
        area = part.bounding_box()
        x, y = area["x"] + 0.8 * area["width"], area["y"] + area["height"] / 2
        step = -12 if part is chart else 12
        for count in range(10):
            point = {"x": x, "y": y + step * count}
            finger.send(
                "Input.dispatchTouchEvent",
                {"type": "touchMove" if count else "touchStart", "touchPoints": [point]},
            )
        finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        page.wait_for_function(
            "([part, y]) => Math.abs(part.getBoundingClientRect().y - y) > 20",
            arg=[part.element_handle(), area["y"]],
            timeout=10_000,
        )
    settle(page)
    expect(box(page, "v_2_1")).to_have_value("1.50")
