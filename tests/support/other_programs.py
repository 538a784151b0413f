"""The programs that exports are proved in. Each runs in a child process, or skips the test."""

import json
import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest

_VALIDATE = (
    "require('gltf-validator').validateBytes(new Uint8Array(fs.readFileSync(process.argv[1])))"
    ".then(report => console.log(JSON.stringify(report.issues)))"
)
_OFFLINE = (
    *("--headless", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--use-angle=swiftshader"),
    "--enable-unsafe-swiftshader",
)


def _node(script, *arguments):
    return subprocess.run(["node", "-e", script, *arguments], capture_output=True, text=True)


def assert_valid_gltf(path):
    if not shutil.which("node") or _node("require('gltf-validator')").returncode:
        pytest.skip("needs node and the npm package gltf-validator on NODE_PATH")
    issues = json.loads(_node(_VALIDATE, str(path)).stdout)
    faults = [message for message in issues["messages"] if message["severity"] < 2]
    assert (issues["numErrors"], issues["numWarnings"]) == (0, 0), faults[:5]


def run_blender(script, folder):
    """In an empty scene, with `folder` as the working directory."""
    if not (blender := shutil.which("blender")):
        pytest.skip("needs Blender on the PATH")
    # Debian's Blender 3.4 uses a name that Debian's NumPy no longer has.
    start = (
        "import bpy, numpy\nnumpy.bool = bool\nbpy.ops.wm.read_factory_settings(use_empty=True)\n"
    )
    command = [blender, "--background", "--python-exit-code", "1", "--python-expr", start + script]
    # It finds its Python by the PATH, where another may come first.
    own = os.environ | {"PATH": os.pathsep.join([os.path.dirname(blender), os.defpath])}  # noqa: PTH120
    done = subprocess.run(command, cwd=folder, env=own, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]


@contextmanager
def chromium(page, size):
    """A Selenium driver that shows the page, once its body has `data-ready`."""
    from selenium import webdriver
    from selenium.webdriver.support.wait import WebDriverWait

    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (browser and driver):
        pytest.skip("needs chromium and chromedriver on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*_OFFLINE, *["--no-sandbox"] * is_root):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as window:
        metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
        window.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        window.get(page)
        state = "return document.body.dataset.ready || document.body.innerText.includes('Cannot')"
        WebDriverWait(window, 180).until(lambda _: window.execute_script(state))
        yield window
