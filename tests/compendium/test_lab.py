"""A chapter in a real JupyterLab, on loopback."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow
PATIENCE = 300_000
ECONOMISE = "from predprey.commands.economy import economise; economise()"


@pytest.fixture
def lab(tmp_path, root, starting_with, decide_once):
    """The address of a JupyterLab that has a downloaded notebook and nothing else."""
    (tmp_path / "work").mkdir()
    shutil.copy(root / "notebooks" / "suryanto2025.ipynb", tmp_path / "work")
    folders = {
        f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")
    }
    folders["IPYTHONDIR"] = str(starting_with(ECONOMISE + decide_once))
    # No test looks at the cells out of view, and typesetting them takes as long as the chapter.
    settings = tmp_path / "CONFIG/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "full"}')
    token = secrets.token_hex()
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--expose-app-in-browser",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options],
        cwd=tmp_path / "work",
        env={**os.environ, **folders, "JUPYTER_TOKEN": token},
    )
    try:
        for _ in range(600):
            if list(tmp_path.glob("RUNTIME/jpserver-*.html")) or server.poll() is not None:
                break
            time.sleep(0.2)
        (about,) = tmp_path.glob("RUNTIME/jpserver-*.json")
        url = json.loads(about.read_bytes())["url"]
        yield f"{url}lab/tree/suryanto2025.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait()


def test_the_notebook_runs_top_to_bottom_and_a_slider_redraws(tab, lab):
    tab.set_viewport_size({"width": 1300, "height": 1400})
    tab.set_default_timeout(PATIENCE)
    tab.goto(lab)
    notebook = "window.jupyterapp?.shell.currentWidget"
    tab.wait_for_function(f"{notebook}?.sessionContext?.session?.kernel?.status === 'idle'")
    tab.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    outputs = tab.evaluate(f"{notebook}.model.toJSON().cells.map((cell) => cell.outputs ?? [])")
    assert [out for cell in outputs for out in cell if out["output_type"] == "error"] == []
    assert "All " in json.dumps(outputs[-1])

    (index,) = (i for i, cell in enumerate(outputs) if "jupyter.widget-view" in json.dumps(cell))
    tab.evaluate(f"{notebook}.content.scrollToItem({index}, 'start')")
    picture = tab.locator("img.widget-image")
    expect(picture).to_be_visible(timeout=PATIENCE)
    before = picture.screenshot()
    source = picture.get_attribute("src")
    tab.locator(".widget-slider .noUi-base").first.click()
    expect(picture).not_to_have_attribute("src", source, timeout=PATIENCE)
    assert picture.screenshot() != before
