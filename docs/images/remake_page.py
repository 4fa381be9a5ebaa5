"""Remakes page.png from the example: `python docs/images/remake_page.py [options of leadline export]`."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

HERE = Path(__file__).resolve().parent
EXAMPLE = HERE.parents[1] / "examples" / "auld-lang-syne.ogg"
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    command = [sys.executable, "-m", "leadline_cli", "export", str(EXAMPLE), "--html", "-o", folder]
    subprocess.run([*command, *sys.argv[1:]], check=True)
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
    page = browser.new_page(viewport={"width": 1200, "height": 960}, color_scheme="light", offline=True)
    page.goto(Path(folder, f"{EXAMPLE.stem}.html").as_uri())
    page.add_style_tag(content="#roll { height: 220px }")
    for key in ("ArrowRight", "ArrowRight", "Shift+ArrowRight", "k"):
        page.keyboard.press(key)
    page.locator(".chord").nth(4).hover()
    page.screenshot(path=HERE / "page.png")
