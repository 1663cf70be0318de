"""Only a user's edit changes the work, whatever the browser sends and whenever it sends it."""

import json
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from benchmarks.dashboard import settle, slider
from tailviz.data.sample import sample_quotes
from tailviz.ui.frame import PLACES
from tests.browser.visiting import go_to, wait_until_kept

PRICES = (
    sample_quotes().values.loc["2020":, ["SP500", "MSFT", "BAC"]].set_axis(["Index", "Tech", "Bank"], axis=1)
)
# A slow connection: once a message has `window.stallAfter` in it, the later ones wait for `resume()`.
STALL = """window.WebSocket = class extends WebSocket {
    constructor(...given) {
        super(...given);
        const text = (data) => new TextDecoder().decode(data);
        let held = null;
        window.resume = () => {
            const late = held;
            window.stallAfter = held = null;
            for (const data of late) this.dispatchEvent(new MessageEvent("message", { data }));
        };
        this.addEventListener("message", (event) => {
            if (held) {
                held.push(event.data);
                event.stopImmediatePropagation();
            } else if (window.stallAfter && text(event.data).includes(window.stallAfter)) {
                held = [];
            }
        });
        window.heldText = () => (held ?? []).map(text).join();
    } };"""
# Every text that the title's line and the notices ever held.
NOTE_TEXTS = """window.everShown = new Set();
    new MutationObserver(() => {
        const places = document.querySelectorAll(".st-key-tv-nav, .st-key-tv-notices");
        for (const place of places) everShown.add(place.innerText);
    }).observe(document, { childList: true, subtree: true, characterData: true });"""


def upload(page, prices, folder):
    prices.to_csv(folder / "book.csv")
    page.get_by_role("radio", name="Upload").click()
    expect(page.locator("input[type=file]")).to_be_attached()
    settle(page)
    page.locator("input[type=file]").set_input_files(folder / "book.csv")


def saved_work(page):
    go_to(page, "Save")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download analysis").click()
    document = json.loads(download.value.path().read_text("utf-8"))
    return {"selection": document["selection"], "returns": document["returns"], **document["choices"]}


def test_a_date_box_that_still_shows_the_old_data_does_not_cut_the_new(server, page, tmp_path):
    page.add_init_script(STALL)
    page.goto(f"{server}/Data")
    page.evaluate("window.stallAfter = 'Dec 2024'")
    later = PRICES.set_axis(PRICES.index + 104 * 7 * PRICES.index.diff().min())
    upload(page, later, tmp_path)
    expect(page.locator(".st-key-tv-title")).to_contain_text("Dec 2024")
    page.wait_for_function("heldText().includes('data:To')")
    # Any request of the browser carries all its widgets' values, such as the one that keeps the work.
    page.evaluate("window.runsBefore = heldText().split('data:To').length; tailvizRunAgain()")
    page.wait_for_function("heldText().split('data:To').length > runsBefore")
    page.evaluate("resume()")
    settle(page)
    assert saved_work(page)["returns"]["last"] == f"{later.index[-1]:%Y-%m-%d}"


def test_visiting_every_page_changes_only_the_open_view_and_its_question(server, page):
    page.goto(
        f"{server}/Save?assets=SP500,KO,PEP&start=2020-01-01&models=t&model=one-factor&tau=0.05"
        "&weights=KO:0.7,PEP:0.2&fall=3&scenario=one-factor&set=v_2_1:2.5&ask=horizon"
    )
    before = saved_work(page)
    for title in ("Data", *(title for titles in PLACES.values() for title in titles)):
        go_to(page, title)
    page.locator(".st-key-tv-brand").get_by_role("link").click()
    expect(page).to_have_title("Home · TailViz")
    settle(page)
    after = saved_work(page)
    after["questions"]["horizon"] = None
    assert after == before
    expect(page.get_by_role("button", name="Undo", exact=True)).to_have_count(0)


def test_a_sliders_move_can_be_undone_and_redone(server, page):
    page.goto(f"{server}/Tail_lab?start=2020-01-01")
    settle(page)
    with page.expect_navigation(url="**set=*"):
        slider(page, "v_2_1").press("End")
    page.get_by_role("button", name="Undo", exact=True).click()
    expect(page.get_by_role("button", name="Redo", exact=True)).to_be_visible()
    settle(page)
    assert "set" not in dict(parse_qsl(urlsplit(page.url).query))
    with page.expect_navigation(url="**set=*"):
        page.get_by_role("button", name="Redo", exact=True).click()


def test_without_cookies_the_kept_work_still_comes_first(server, page, tmp_path):
    page.add_init_script(NOTE_TEXTS)
    page.goto(f"{server}/Data")
    upload(page, PRICES, tmp_path)
    expect(page.locator(".st-key-tv-nav")).to_contain_text("Index, Tech, Bank")
    settle(page)
    wait_until_kept(page, "Tech")
    for address in (page.url, f"{server}/Data"):
        page.context.clear_cookies()
        page.goto(address)
        expect(page.locator(".st-key-tv-nav")).to_contain_text("Index, Tech, Bank")
        settle(page)
        assert [
            text
            for text in page.evaluate("[...everShown]")
            if "SP500" in text or "file" in text.replace("upload_file", "")
        ] == []
