"""Takes docs/report.png from the fictional demo. It needs Playwright and a Chromium on PATH."""

import io
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import upriver

DOCS = Path(__file__).resolve().parents[1]
sys.path.append(str(DOCS.parent / "tests"))
from report_pages import Reader  # noqa: E402

if __name__ == "__main__":  # A run's worker processes import this file too.
    with tempfile.TemporaryDirectory() as folder:
        results = upriver.run(upriver.write_demo(Path(folder, "inputs"))).save(Path(folder, "out"))
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            size = {"width": 1440, "height": 900}
            page = Reader(browser, results / "report.html", viewport=size).page
            picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(DOCS / "report.png", optimize=True)
