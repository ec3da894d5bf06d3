"""How fast an exported page replays its first slider: ``python benchmarks/pages.py PAGE.html``."""

import os
import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

FRAMES = 200
#: Moves the slider to another place before every repaint, and gives the seconds that took.
SWEEP = """async (slider, frames) => {
    slider.scrollIntoView();
    const start = performance.now();
    for (let frame = 0; frame < frames; frame++) {
        slider.value = Number(slider.min) + (slider.max - slider.min) * (frame % 11) / 10;
        slider.dispatchEvent(new Event("input"));
        await new Promise(requestAnimationFrame);
    }
    return (performance.now() - start) / 1000;
}"""


def main(path: Path) -> None:
    with sync_playwright() as playwright:
        chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1366, "height": 768}, offline=True)
        page.goto(path.resolve().as_uri())
        slider = page.get_by_role("slider").first
        slider.wait_for()
        session = browser.new_browser_cdp_session()

        def processor_seconds() -> float:
            processes = session.send("SystemInfo.getProcessInfo")["processInfo"]
            return float(sum(process["cpuTime"] for process in processes))

        before = processor_seconds()
        seconds = slider.evaluate(SWEEP, FRAMES)
        each = 1000 * (processor_seconds() - before) / FRAMES
    print(f"{FRAMES / seconds:.0f} frames a second, with {each:.0f} ms of processor time for each")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
