"""Draws ``report.png``: the top of the tutorial's report. It needs Playwright and chromium."""

import shutil
import tempfile
from pathlib import Path

from PIL import Image

import ranktests as rt

if __name__ == "__main__":
    from playwright.sync_api import sync_playwright

    examples, path = Path(__file__).parents[2] / "examples", Path(__file__).with_suffix(".png")
    design = {"samples": examples / "samples.csv", "by": "genotype", "normalize": "median-ratio"}
    result = rt.find_rhythms(examples / "counts.csv", **design)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        report = Path(folder, "report.html")
        rt.write_report(result, report, title="counts.csv", sort="score")
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 1880})
        page.goto(report.as_uri())
        page.screenshot(path=path)
    Image.open(path).convert("RGB").quantize(256).save(path, optimize=True)
