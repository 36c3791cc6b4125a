"""Takes docs/app.png from the fictional demo. It needs Playwright and a Chromium on PATH."""

import io
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

DOCS = Path(__file__).resolve().parents[1]
sys.path.append(str(DOCS.parent / "tests"))
from app_pages import Server, User  # noqa: E402

with sync_playwright() as playwright, tempfile.TemporaryDirectory() as home:
    server = Server(Path(home))
    try:
        user = User(playwright.chromium.launch(executable_path=shutil.which("chromium")), server)
        user.click("Open the demo")
        user.page.get_by_text("The gain is likely (90 %)").wait_for(timeout=400_000)
        user.page.mouse.move(0, 0)
        picture = Image.open(io.BytesIO(user.page.screenshot())).convert("RGB")
    finally:
        server.stop()
picture.quantize(128, Image.Quantize.FASTOCTREE).save(DOCS / "app.png", optimize=True)
