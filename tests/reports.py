"""Reports, as a parser and as a browser read them."""

import base64
import io
import os
import subprocess
from html.parser import HTMLParser

import helpers
import numpy as np
from PIL import Image

import strutwork

PNG = "data:image/png;base64,"
OFFLINE = ("--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server", "--disable-background-networking")
NO_BUS = dict.fromkeys(("DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"), "disabled:")


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.elements, self.words = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.words += filter(None, [data.strip()])

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.elements if attribute in attributes]

    def images(self):
        files = (base64.b64decode(each.removeprefix(PNG)) for each in self.values("href") if each.startswith(PNG))
        return [np.asarray(Image.open(io.BytesIO(each)).convert("RGB")).astype(int) for each in files]

    def after(self, word, count=1):
        start = self.words.index(word) + 1
        return self.words[start : start + count]


def browse(path, *options):
    """The page as the browser has built it. Its sandbox does not start under root, as in a container."""
    command = [helpers.need("chromium"), "--headless", "--no-sandbox", "--disable-gpu", *OFFLINE]
    command += ["--disable-component-update", "--enable-logging=stderr", f"--user-data-dir={path.parent / 'profile'}"]
    done = subprocess.run(
        [*command, *options, "--dump-dom", path.as_uri()],
        env=os.environ | NO_BUS,
        capture_output=True,
        encoding="utf-8",
        timeout=200,
        check=True,
    )
    # A faulty drawing, and any attempt to load a file or run a script, shows on the console.
    assert ":CONSOLE" not in done.stderr
    return Page(done.stdout)


def written(result, folder):
    strutwork.export(result, folder / "report.htm")
    return Page((folder / "report.htm").read_text("utf-8"))
