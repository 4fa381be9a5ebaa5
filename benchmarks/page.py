"""How much of the browser's main thread a page takes: `python benchmarks/page.py song.html`.

It counts CPU time, so other load on the machine matters little. A frame at 60 Hz lasts 16.7 ms.
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

_FRAMES = 90
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_EACH_FRAME = """async () => {{
  for (let frame = 0; frame < {frames}; frame++) {{ {action}; await new Promise(requestAnimationFrame); }}
}}"""
_ACTIONS = {
    "play": "",
    "scroll": "document.getElementById('scroller').scrollLeft += 40",
    "zoom": "document.getElementById(frame % 18 < 9 ? 'zoom-out' : 'zoom-in').click()",
}


def main(path: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
        page = browser.new_page(viewport={"width": 1440, "height": 900}, offline=True)
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})

        def busy_ms() -> float:
            metrics = tools.send("Performance.getMetrics")["metrics"]
            return 1000 * next(float(one["value"]) for one in metrics if one["name"] == "TaskDuration")

        page.goto(path.resolve().as_uri())
        page.evaluate(_EACH_FRAME.format(frames=5, action=""))
        print(f"size: {path.stat().st_size / 1e6:.1f} MB\nopen: {busy_ms():.0f} ms")
        page.keyboard.type("kcm ")
        page.locator("#clock", has_text="0:01").wait_for(timeout=120_000)
        for name, action in _ACTIONS.items():
            before_ms = busy_ms()
            page.evaluate(_EACH_FRAME.format(frames=_FRAMES, action=action))
            print(f"{name}: {(busy_ms() - before_ms) / _FRAMES:.1f} ms a frame")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
