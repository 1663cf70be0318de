from playwright.sync_api import expect

from benchmarks.dashboard import settle, slider


def test_a_teacher_drags_the_crash_link_and_sends_the_picture_as_a_link(server, page, new_page):
    page.goto(f"{server}/Learn?step=bend")
    settle(page)
    page.get_by_role("button", name="Next").click()
    headline = page.locator(".tv-live .tv-answer")
    expect(page.get_by_text("In the paper's example the correlation")).to_be_visible()
    settle(page)
    expect(page.get_by_text("Try this.")).to_be_in_viewport(ratio=1)

    track = slider(page, "v_2_1").bounding_box()
    middle = track["y"] + track["height"] / 2
    page.mouse.move(track["x"] + 0.2 * track["width"], middle)
    page.mouse.down()
    page.mouse.move(track["x"] + track["width"] + 20, middle, steps=5)
    # Still held: the sentence and the bar follow the drag.
    expect(headline).to_contain_text("from 4.0% to 9")
    page.wait_for_function("document.querySelector('.tv-plot').data[0].x[1] > 0.9")
    page.mouse.up()
    page.wait_for_url("**levers=v_2_1*")
    settle(page)

    student = new_page()
    student.goto(page.url)
    expect(student.locator(".tv-live .tv-answer")).to_have_text(headline.inner_text())
    expect(student.locator(".katex").first).to_be_hidden()
    student.get_by_text("The formulas").click()
    expect(student.locator(".katex-display")).to_be_visible()
    expect(student.locator(".katex-error")).to_have_count(0)
