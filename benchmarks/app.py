"""How soon an edit in `upriver app` shows, on Byman and on a large fictional network.

    python benchmarks/app.py [--lines 50000] [--repeats 5]

It needs Playwright, a Chromium on PATH and ../shared/data. A time runs from the key or click until
the figures, and then the map, have been drawn. The full analysis is cancelled before each.
"""

import argparse
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil
from generated import generate, write
from playwright.sync_api import Browser, Locator, sync_playwright

from upriver.common.toml_lines import toml_text

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "tests"))
from app_pages import Server, User  # noqa: E402

TIMED = """async (control, value) => {
    const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const isBusy = (node) => node.getAttribute("aria-busy") === "true";
    const start = performance.now();
    if (value === null) control.click();
    else Object.assign(control, { value }).dispatchEvent(new Event("change"));
    const seconds = [];
    for (const node of [document.body, document.getElementById("map")]) {
        while (isBusy(node)) await new Promise((done) => setTimeout(done, 5));
        await frame();
        seconds.push((performance.now() - start) / 1000);
    }
    return seconds;
}"""


def byman_study(folder: Path) -> Path:
    layers = (ROOT.parent / "shared" / "data" / "byman" / "byman.gpkg").as_posix()
    sections = {
        "rivers": {"path": layers, "layer": "streams"},
        "barriers": {"path": layers, "layer": "falls"},
        "species": {"preset": "coho"},
        "plan": {"budget": 2, "include_natural": True},
    }
    return _study(folder, sections)


def fictional_study(folder: Path, lines: int) -> Path:
    rivers, barriers = write(folder, *generate(lines))
    sections = {"rivers": {"path": rivers.name}, "barriers": {"path": barriers.name}}
    return _study(folder, sections | {"plan": {"budget": 5_000_000}})


def _study(folder: Path, sections: dict) -> Path:
    path = folder / "study.toml"
    path.write_text(toml_text([], {"format_version": 2}, **sections), encoding="utf-8")
    return path


def measure(browser: Browser, name: str, study: Path, repeats: int) -> None:
    server = Server(study.parent, str(study))
    process = psutil.Process(server.process.pid)

    def timed(control: Locator, value: str | None) -> list[float]:
        before = sum(process.cpu_times()[:2])
        return [*control.evaluate(TIMED, value), sum(process.cpu_times()[:2]) - before]

    try:
        start, user = time.perf_counter(), User(browser, server)
        user.page.locator(".headline").wait_for()
        user.settle()
        print(f"{name}: opens in {time.perf_counter() - start:.1f} s")
        server.finished()
        print(f"  the full analysis ends after {time.perf_counter() - start:.0f} s")
        user.click("Barriers", exact=True)
        lines = server.get("map")["lines"]
        headwaters = [one for one, size in zip(lines["id"], lines["size"], strict=True) if not size]
        times: dict[str, list[list[float]]] = {"a passability": [], "leaving out a line": []}
        for repeat in range(repeats):
            server.post("cancel")
            time.sleep(1)
            cell = user.page.locator('[data-at="0 2"]')
            times["a passability"].append(timed(cell, f"0.{repeat + 1}1"))
        for repeat in range(repeats):
            server.post("cancel")
            user.type("Find a barrier or line", headwaters[7 * repeat])
            time.sleep(1)
            times["leaving out a line"].append(timed(user.button("Leave it out"), None))
        assert not user.errors and not user.page.get_by_role("alert").count()
        for edit, seconds in times.items():
            figures, drawn, cpu = map(statistics.median, zip(*seconds, strict=True))
            print(f"  {edit}: figures {figures:.2f} s, map {drawn:.2f} s; server CPU {cpu:.2f} s")
        user.context.close()
    finally:
        server.stop()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, nargs="*", default=[50_000])
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        measure(browser, "Byman", byman_study(Path(scratch)), arguments.repeats)
        for lines in arguments.lines:
            study = fictional_study(Path(scratch, str(lines)), lines)
            measure(browser, f"{lines:,} fictional lines", study, arguments.repeats)


if __name__ == "__main__":
    main()
