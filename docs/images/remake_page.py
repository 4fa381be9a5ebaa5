"""Remakes page.png and editor.png from the example: `python docs/images/remake_page.py`."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

HERE = Path(__file__).resolve().parent
EXAMPLE = HERE.parents[1] / "examples" / "auld-lang-syne.ogg"
LEADLINE = [sys.executable, "-m", "leadline_cli"]
SONG = [str(EXAMPLE), "--lyrics", "auto"]
TO_THE_VERSE = (*["ArrowRight"] * 6, "Shift+ArrowRight")
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def picture_page(browser: Browser) -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([*LEADLINE, "export", *SONG, "--html", "-o", folder], check=True)
        page = browser.new_page(viewport={"width": 1200, "height": 1080}, color_scheme="light", offline=True)
        page.goto(Path(folder, f"{EXAMPLE.stem}.html").as_uri())
        page.add_style_tag(content="#roll { height: 200px }")
        for key in (*TO_THE_VERSE, "k"):
            page.keyboard.press(key)
        page.locator(".chord").nth(8).hover()
        page.screenshot(path=HERE / "page.png")


def picture_editor(browser: Browser) -> None:
    command = [*LEADLINE, "open", *SONG, "--no-browser", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as editor:
        try:
            page = browser.new_page(viewport={"width": 1440, "height": 820}, color_scheme="light")
            page.set_default_timeout(120_000)
            page.goto(editor.stdout.readline().strip())
            for ready in (
                ".word:visible",
                "#sheet:not(.stale) .verse",
                "[data-part=recording] button:enabled",
            ):
                page.wait_for_selector(ready)
            for key in (*TO_THE_VERSE, "3"):
                page.keyboard.press(key)
            page.wait_for_selector(".chord.selected")
            page.screenshot(path=HERE / "editor.png")
        finally:
            editor.terminate()


with sync_playwright() as playwright:
    chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
    picture_page(chromium)
    picture_editor(chromium)
