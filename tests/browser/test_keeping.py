"""Nothing is lost to a reload, a lost connection or a restart, and nothing reaches another visitor."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

from benchmarks.dashboard import PATIENCE_SECONDS, settle, slider
from tailviz.data.sample import sample_quotes
from tests.browser.visiting import READ_RECORD, go_to

NOTE_SOCKETS = """window.WebSocket = class extends WebSocket {
    constructor(...given) { super(...given); window.lastSocket = this; } };"""


def do_some_work(page, address, folder):
    prices = sample_quotes().values.loc["2020":, ["MSFT", "BAC", "SP500"]]
    prices.set_axis(["Tech", "Bank", "Index"], axis=1).to_csv(folder / "book.csv")
    page.goto(f"{address}/Data?start=2020-01-01&models=normal&model=one-factor&ask=links")
    page.get_by_role("radio", name="Upload").click()
    page.locator("input[type=file]").set_input_files(folder / "book.csv")
    expect(page.locator(".st-key-tv-nav")).to_contain_text("Index, Tech, Bank")

    go_to(page, "Portfolio")
    page.get_by_role("button", name="Edit holdings").click()
    page.get_by_label("Type or paste").fill("Tech 70\nBank 30")
    page.get_by_role("button", name="Apply").click()
    page.wait_for_url("**0.7*")
    # The address changes before the panel does, and a key that is pressed on the old sliders is ignored.
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect(page.locator(".tv-live tbody tr", has_text="Tech")).to_contain_text("70.0")
    for name, key in (("Tighter", "ArrowRight"), ("Panic", "End")):
        settle(page)
        with page.expect_navigation(url="**links=*"):
            slider(page, "links").press(key)
        settle(page)
        page.get_by_label("Name the sliders' position").fill(name)
        page.get_by_role("button", name="Keep scenario").click()
        expect(page.get_by_label("Name the sliders' position")).to_have_value("")
    settle(page)
    return page.locator(".tv-stat strong").all_inner_texts()


def expect_the_work(page, figures):
    go_to(page, "Save")
    expect(page.locator(".tv-answer")).to_contain_text(
        "Index, Tech and Bank, with 2 holdings and 2 named scenarios"
    )
    go_to(page, "Portfolio")
    expect(page.locator(".tv-stat strong")).to_have_text(figures)
    expect(page.locator(".st-key-tv-aside")).to_have_count(0)


def expect_the_sample(page):
    settle(page)
    expect(page.locator(".st-key-tv-nav")).to_contain_text("SP500, AAPL, JPM")
    page.get_by_role("radio", name="Upload").click()
    expect(page.locator("input[type=file]")).to_be_attached()
    settle(page)
    assert "book.csv" not in page.content()
    assert page.evaluate("document.cookie.includes('tailviz')") is False


def test_work_survives_and_stays_private(start_server, new_page, tmp_path):
    page = new_page()
    page.add_init_script(NOTE_SOCKETS)
    # Undo lasts as long as a session, so its button goes when a new one has taken over.
    undo = page.get_by_role("button", name="Undo", exact=True)
    with start_server() as address:
        figures = do_some_work(page, address, tmp_path)

        expect(undo).to_be_visible()
        page.context.set_offline(True)
        page.evaluate("lastSocket.close()")
        expect(page.locator(".tv-live")).to_have_css("pointer-events", "none")
        page.wait_for_timeout(2500)
        page.context.set_offline(False)
        expect(undo).to_have_count(0)
        expect_the_work(page, figures)

        # A live slider runs no page, and is kept all the same.
        kept = page.evaluate(READ_RECORD)
        slider(page, "links").press("ArrowLeft")
        for _ in range(PATIENCE_SECONDS * 5):
            if page.evaluate(READ_RECORD) != kept:
                break
            page.wait_for_timeout(200)
        assert page.evaluate(READ_RECORD) != kept
        figures = page.locator(".tv-stat strong").all_inner_texts()

        page.reload()
        expect_the_work(page, figures)

        stranger = new_page()
        stranger.goto(page.url.replace("/Portfolio", "/Data"))
        expect_the_sample(stranger)
        stranger.close()

    with start_server(urlsplit(address).port):
        expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-connection-state", "CONNECTED")
        expect_the_work(page, figures)

        page.goto(f"{address}/Data?assets=SP500,KO&start=2020-01-01")
        expect(page.locator(".st-key-tv-nav")).to_contain_text("SP500, KO")
        page.goto(f"{address}/Save")
        expect(page.locator(".tv-answer")).to_contain_text("2 named scenarios")

        page.get_by_role("button", name="Forget my data").click()
        with page.expect_event("load"):
            page.get_by_role("button", name="Forget everything").click()
        page.goto(f"{address}/Data")
        expect_the_sample(page)
        page.close()
