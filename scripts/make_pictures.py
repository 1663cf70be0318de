"""Make the README's pictures in Chromium, from the checkout's root: python -m scripts.make_pictures"""

import io
import sys
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Page

from benchmarks.dashboard import LAPTOP, chromium, serving, settle, slider

ROOT = Path(__file__).resolve().parents[1]
COMMAND = [sys.executable, "-c", "from tailviz.cli import main; main()", "--no-browser", "--port"]
# As shares of the slider's range: up and back.
PATH = 0.2 + 0.3 * (1 - np.cos(np.linspace(0, 2 * np.pi, 28)))
FRAME_MILLISECONDS = 130


def screen(page: Page) -> Image.Image:
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def drag(page: Page, key: str) -> list[Image.Image]:
    """A frame for each step of one drag, with the button held throughout."""
    track, frames = slider(page, key).bounding_box(), []
    assert track is not None
    places = [(track["x"] + share * track["width"], track["y"] + track["height"] / 2) for share in PATH]
    page.mouse.move(*places[0])
    page.mouse.down()
    # The slider's range is on its way.
    page.wait_for_timeout(5000)
    for place in places[1:]:
        page.mouse.move(*place)
        page.wait_for_timeout(150)
        frames.append(screen(page))
    page.mouse.up()
    return frames


def save_animation(frames: list[Image.Image], path: Path) -> None:
    """With one palette and no dithering, a frame stores only what moved."""
    palette = frames[len(frames) // 2].quantize(128, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(path, save_all=True, append_images=rest, duration=FRAME_MILLISECONDS, loop=0)


if __name__ == "__main__":
    with serving(COMMAND, ROOT) as address, chromium() as browser:
        page = browser.new_page(viewport={"width": LAPTOP["width"], "height": LAPTOP["height"]})
        page.goto(f"{address}/Crashes")
        settle(page)
        page.wait_for_timeout(1000)
        screen(page).save(ROOT / "docs" / "crashes.png", optimize=True)
        page.goto(f"{address}/Tail_lab")
        settle(page)
        save_animation(drag(page, "v_2_1"), ROOT / "docs" / "drag.gif")
