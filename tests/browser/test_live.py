import re

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import settle
from benchmarks.dragging import MOVE, date_panel, hold, release, requests_of

COUNT_REDRAWS = """() => {
    const {react} = Plotly;
    window.redraws = 0;
    Plotly.react = (...figure) => (redraws++, react(...figure));
}"""
# The box of each line, marker, bar and shape, in pixels.
MARKS = """[...document.querySelectorAll('.tv-plot :is(.cartesianlayer .trace, .shapelayer) path')]
    .map(mark => mark.getBoundingClientRect()).flatMap(box => [box.left, box.top, box.right, box.bottom])"""
CLOUD_CENTRE = """() => {
    const canvas = document.querySelector('.tv-layers canvas:not([hidden])');
    const {data, width} = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    let [ink, x, y] = [0, 0, 0];
    for (let at = 0; at < data.length / 4; at++) {
        const alpha = data[4 * at + 3];
        [ink, x, y] = [ink + alpha, x + alpha * (at % width), y + alpha * Math.floor(at / width)];
    }
    return [x / ink, y / ink];
}"""
CELL_COLOURS = """async () => {
    const image = Object.assign(new Image(), {src: document.querySelector('.hm image').href.baseVal});
    await image.decode();
    const pen = new OffscreenCanvas(16, 16).getContext('2d');
    pen.fillRect(0, 0, 16, 16);
    pen.imageSmoothingEnabled = false;
    pen.drawImage(image, 0, 0, 16, 16);
    return [...pen.getImageData(0, 0, 16, 16).data];
}"""


def words(page):
    return page.locator(".tv-answer, .tv-stat, .tv-table, .tv-note").all_inner_texts()


def figures(texts):
    return [float(each.replace(",", "")) for each in re.findall(r"\d[\d,]*\.?\d*", " ".join(texts))]


def test_a_drag_needs_neither_the_server_nor_plotly_and_nothing_jumps_on_release(server, page):
    sent = requests_of(page)
    page.goto(f"{server}/Tail_lab?show=all")
    settle(page)
    at_rest = page.evaluate(CLOUD_CENTRE)
    slider = hold(page, "v_2_1")
    slider.evaluate(MOVE, [2.2])
    page.evaluate(COUNT_REDRAWS)
    sent.clear()

    slider.evaluate(MOVE, [3.97, 2.41, 3.13])

    assert (sent, page.evaluate("redraws")) == ([], 0)
    text, marks, cloud = words(page), page.evaluate(MARKS), page.evaluate(CLOUD_CENTRE)
    release(page)
    assert len(sent) == 1 and page.evaluate("redraws") == 3
    assert words(page) == text
    assert page.evaluate(MARKS) == pytest.approx(marks, abs=1)
    assert page.evaluate(CLOUD_CENTRE) == pytest.approx(cloud, abs=0.1)
    assert cloud != pytest.approx(at_rest, abs=1)


def test_a_held_key_moves_the_view_and_a_new_theme_reaches_the_charts(server, page):
    page.goto(f"{server}/Tail_lab?example=paper&example_shift=0.5")
    settle(page)
    slider, box = page.get_by_role("slider", name="v₂₁"), page.get_by_label("Exact value of v₂₁")
    expect(box).to_have_value("2.00")
    for _ in range(3):
        slider.press("ArrowRight")
    expect(box).to_have_value("2.03")
    # The link keeps the slider's own value, to which the shift is added.
    expect(page).to_have_url(re.compile(r"v_2_1(:|%3A)1\.53"))
    settle(page)
    page.get_by_test_id("stMainMenu").get_by_role("button").click()
    page.get_by_role("menuitemradio", name="Dark").click()
    expect(page.locator(".tv-plot .xtick text").first).to_have_css(
        "fill", "rgb(228, 233, 239)", timeout=30_000
    )


def test_a_slow_panel_is_blended_to_within_its_own_simulation_error(server, page):
    sent = requests_of(page)
    page.goto(f"{server}/Portfolio?scenario=lower-triangular&ask=links")
    settle(page)
    slider = hold(page, "links")
    sent.clear()
    slider.evaluate(MOVE, [1.9, 0.3, 1.21])
    value = page.locator(".tv-stat strong").first
    blended = figures([value.inner_text()])
    assert sent == []
    release(page)
    assert blended == pytest.approx(figures([value.inner_text()]), rel=0.005)


@pytest.fixture
def dates():
    with date_panel() as address:
        yield address


def test_a_date_slider_moves_a_heatmap_and_a_click_reaches_python(dates, page):
    page.goto(dates)
    settle(page)
    slider, box = hold(page, "date"), page.get_by_label("Exact value of Date")
    page.evaluate(COUNT_REDRAWS)
    slider.evaluate(MOVE, [53])
    expect(box).to_have_value("2020-03-16")
    expect(slider).to_have_attribute("aria-valuetext", "2020-03-16")
    labels = page.locator(".heatmap-label text")
    texts, colours = labels.all_text_contents(), page.evaluate(CELL_COLOURS)
    assert page.evaluate("redraws") == 0
    release(page)
    assert labels.all_text_contents() == texts
    assert page.evaluate(CELL_COLOURS) == pytest.approx(colours, abs=3)

    cell = labels.nth(16 * 2 + 5).bounding_box()
    page.mouse.click(cell["x"] + cell["width"] / 2, cell["y"] + cell["height"] / 2, delay=50)
    expect(page.get_by_text("Cell (2, 5)")).to_be_visible()
    expect(page.locator(".tv-answer")).to_have_text(f"2020-03-16: A2 & A5, {texts[16 * 2 + 5]}%")
    box.fill("2021")
    box.press("Enter")
    expect(page.locator(".tv-answer")).to_contain_text("2021-01-01: A2 & A5")
