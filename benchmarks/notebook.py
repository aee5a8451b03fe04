"""Drive the widget in JupyterLab, in headless Chromium, and check what the page shows.

    python benchmarks/notebook.py FOLDER    (needs jupyterlab, playwright, and chromium on the PATH)

Screenshots and the saved notebook are left in FOLDER.
"""

import base64
import io
import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

import gpufractal as gf

SLOW_LINK = {"offline": False, "latency": 100, "downloadThroughput": 250e3, "uploadThroughput": 5e4}


@contextmanager
def lab(folder, cells, **options):
    """Yield a page in which the cells have been started. The server listens on loopback only."""
    empty = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    cells = [empty | {"id": f"c{index}", "source": text} for index, text in enumerate(cells)]
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    (folder / "live.ipynb").write_text(json.dumps(notebook))
    private = folder / secrets.token_hex(4)
    env = os.environ | {f"JUPYTER_{name}_DIR": str(private) for name in ("RUNTIME", "CONFIG")}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += ["--log-level=ERROR", "--expose-app-in-browser", "--LabApp.news_url="]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command += ["--LabApp.extension_manager=readonly"]
    with subprocess.Popen(command, cwd=folder, env=env) as server, sync_playwright() as driver:
        try:
            while not (found := list(private.glob("jpserver-*-open.html"))):
                assert server.poll() is None, "JupyterLab has ended"
                time.sleep(0.2)
            info = json.loads(Path(str(found[0]).replace("-open.html", ".json")).read_text())
            browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1200, "height": 900}, **options)
            page.set_default_timeout(90_000)
            page.on("pageerror", lambda error: print("in the page:", error))
            page.goto(f"{info['url']}doc/tree/live.ipynb?token={info['token']}")
            page.get_by_text("| Idle").wait_for(state="attached")
            run(page, "notebook:run-all-cells")
            yield page
        finally:
            server.terminate()


def run(page, command):
    page.evaluate("name => { window.jupyterapp.commands.execute(name) }", command)


def finished(page, index=0):
    """Wait for a widget's last picture, check it against the headless one, and return its scene."""
    page.wait_for_timeout(600)
    widget = page.locator(".gpufractal").nth(index)
    with page.expect_download() as download:
        widget.get_by_role("button", name="Save").click()
    scene = gf.load(download.value.path())
    data = widget.locator("canvas[data-exact=true]").evaluate("canvas => canvas.toDataURL()")
    seen = np.asarray(Image.open(io.BytesIO(base64.b64decode(data.partition(",")[2]))))
    assert np.array_equal(seen[..., :3], gf.render(scene).pixels)
    return scene.resolved()


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=8)
    page.mouse.up()


def main(folder):
    cells = ['import gpufractal as gf\ngf.widget("julia", width=480)']
    with lab(folder, cells, device_scale_factor=2) as page:
        first, canvas = finished(page), page.locator(".gpufractal canvas")
        canvas.scroll_into_view_if_needed()  # waiting to click Save may have scrolled the page
        page.wait_for_timeout(500)
        box = canvas.bounding_box()
        assert first.image.size[0] == 960
        page.mouse.move(x := box["x"] + 300, y := box["y"] + 150)
        page.mouse.wheel(0, -300)
        drag(page, (x, y), (x - 80, y + 40))
        page.get_by_role("slider", name="Re c").press("ArrowRight")
        assert canvas.bounding_box() == box, "the wheel or a key has scrolled the page"
        moved = finished(page)
        assert moved.view.span[0] < 2
        assert moved.system != first.system
        canvas.scroll_into_view_if_needed()
        page.screenshot(path=folder / "moved.png")
        link = page.context.new_cdp_session(page)
        link.send("Network.enable")
        link.send("Network.emulateNetworkConditions", SLOW_LINK)
        began = time.monotonic()
        page.get_by_role("button", name="Reset").click()
        page.locator("canvas[data-exact=false]").wait_for()
        print(f"At 2 Mbit/s: a preview after {time.monotonic() - began:.1f} s,", end=" ")
        page.locator("canvas[data-exact=true]").wait_for()
        print(f"and the exact picture after {time.monotonic() - began:.1f} s")
        assert finished(page) == first
        run(page, "docmanager:save")
        page.wait_for_timeout(5000)
    assert "image/jpeg" in (folder / "live.ipynb").read_text()


if __name__ == "__main__":
    (folder := Path(sys.argv[1]).resolve()).mkdir(parents=True, exist_ok=True)
    main(folder)
