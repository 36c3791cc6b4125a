"""The size of report.html, and how fast it opens and answers, on fictional networks.

    python benchmarks/report.py [--lines 20000 200000 1000000]

It needs Playwright and a Chromium on PATH. Times run until the next frame has been drawn.
"""

import argparse
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from generated import generate
from playwright.sync_api import Browser, Page, sync_playwright

import upriver

NEXT_FRAME = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
TIMED = f"""async (code) => {{
    const start = performance.now();
    new Function(code)();
    await {NEXT_FRAME};
    return (performance.now() - start) / 1000;
}}"""
REPEATS = 5


def write_report(lines: int, folder: Path) -> float:
    """Run a study, and return the CPU seconds that writing its results took."""
    rivers, barriers = generate(lines)
    result = upriver.run(rivers, barriers=barriers, settings={"plan.curve_steps": 10})
    start = time.process_time()
    result.save(folder)
    return time.process_time() - start


def time_page(browser: Browser, path: Path) -> dict[str, float]:
    # Without animation, a row's time includes zooming to its barrier.
    size = {"width": 1440, "height": 900}
    page = browser.new_page(viewport=size, offline=True, reduced_motion="reduce")
    start = time.perf_counter()
    page.goto(path.as_uri())
    page.wait_for_selector("[aria-busy=false]")
    page.evaluate(NEXT_FRAME)
    seconds = {"open": time.perf_counter() - start}
    if page.is_visible("#budget-slider"):
        seconds["slider"] = median(
            page,
            "const s = document.getElementById('budget-slider'); s.stepUp();"
            "s.dispatchEvent(new Event('input'))",
        )
    page.locator("#tabs button", has_text="Priorities").click()
    seconds["sort"] = median(page, "document.querySelector('th:nth-child(4) button').click()")
    page.click(".rows th:first-child button")
    page.click(".rows tbody tr")
    page.click(".home")
    seconds["measure"] = median(page, "document.querySelector('#card input:not(:checked)').click()")
    seconds["select"] = statistics.median(
        page.evaluate(TIMED, f"document.querySelectorAll('.rows tbody tr')[{row}].click()")
        for row in range(REPEATS)
    )
    page.close()
    return seconds


def median(page: Page, code: str) -> float:
    return statistics.median(page.evaluate(TIMED, code) for _ in range(REPEATS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, nargs="+", default=[20_000, 200_000])
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for lines in parser.parse_args().lines:
            with tempfile.TemporaryDirectory() as name:
                writing_s = write_report(lines, Path(name))
                report = Path(name, "report.html")
                times = ", ".join(f"{k} {s:.2f} s" for k, s in time_page(browser, report).items())
                print(
                    f"{lines:>9,} lines: {report.stat().st_size / 1e6:.1f} MB; {times}; "
                    f"all files written in {writing_s:.1f} s of CPU"
                )


if __name__ == "__main__":
    main()
