"""`upriver app` started on loopback, and its page worked as a user would work it."""

import http.client
import json
import os
import subprocess
import sys
import time
import uuid
from urllib.parse import urlencode, urlsplit

from pyproj import Transformer

PATIENCE_S = 120


class Server:
    """New studies go into `home`."""

    def __init__(self, home, *arguments):
        self.process = subprocess.Popen(
            [sys.executable, "-m", "upriver", "app", "--no-browser", "--port", "0", *arguments],
            env={**os.environ, "UPRIVER_STUDIES": str(home)},
            stdout=subprocess.PIPE,
            text=True,
        )
        self.home, self.address = home, self.process.stdout.readline().split()[-1]
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parts.query.removeprefix("token=")

    def ask(self, path, method="GET", body=None, headers=None):
        """The status and the body. The path is sent as it is written."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def get(self, name, **query):
        return json.loads(self.ask(f"/{self.token}/api/{name}?{urlencode(query)}")[1])

    def post(self, name, **body):
        return json.loads(self.ask(f"/{self.token}/api/{name}", "POST", json.dumps(body))[1])

    def edit(self, kind, **values):
        return self.post("edit", revision=self.get("state")["revision"], kind=kind, values=values)

    def add(self, section, *files):
        batch = str(uuid.uuid4())
        for file in files:
            query = urlencode({"batch": batch, "name": file.name})
            self.ask(f"/{self.token}/api/upload?{query}", "PUT", file.read_bytes())
        return self.edit("add_files", section=section, batch=batch)

    def finished(self):
        """The state once the run in the background has ended."""
        deadline = time.monotonic() + PATIENCE_S
        while self.get("status")["job"]["state"] == "running" and time.monotonic() < deadline:
            time.sleep(0.1)
        return self.get("state")

    def stop(self):
        if self.process.poll() is None:
            self.post("quit")
        self.process.communicate(timeout=PATIENCE_S)


class User:
    """Every request beyond the server is refused and noted, and so is every script error."""

    def __init__(self, browser, server, size=(1280, 800)):
        viewport = dict(zip(("width", "height"), size, strict=True))
        self.context = browser.new_context(viewport=viewport, reduced_motion="reduce")
        self.requests, self.errors = [], []
        own = f"http://127.0.0.1:{server.port}/"
        self.context.route(lambda url: not url.startswith((own, "data:")), self._refuse)
        self.page = self.context.new_page()
        self.page.set_default_timeout(1000 * PATIENCE_S)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.goto(server.address)

    def _refuse(self, route):
        self.requests.append(route.request.url)
        route.abort()

    def settle(self):
        """Wait until all edits are answered, and the map shows them."""
        self.page.locator("body[aria-busy=false]").wait_for()
        self.page.locator("#map:not([aria-busy=true])").wait_for(state="attached")

    def button(self, name, **options):
        return self.page.get_by_role("button", name=name, **options)

    def click(self, name, **options):
        self.button(name, **options).click()
        self.settle()

    def choose_files(self, box, files):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("region", name=box, exact=True).get_by_role("button").last.click()
        chooser.value.set_files(files)
        self.page.get_by_role("button", name=f"Take out {files[0].name}").wait_for()
        self.settle()

    def drop(self, box, file):
        self.page.get_by_role("region", name=box, exact=True).evaluate(
            """(box, [name, bytes]) => {
                const dataTransfer = new DataTransfer();
                dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
                box.dispatchEvent(new DragEvent("drop", { dataTransfer }));
            }""",
            [file.name, list(file.read_bytes())],
        )
        self.settle()

    def choose(self, label, value):
        self.page.get_by_label(label, exact=True).select_option(value)
        self.settle()

    def type(self, label, text):
        field = self.page.get_by_label(label).first
        field.fill(text)
        field.press("Enter")
        self.settle()

    def paste(self, label, text):
        self.page.get_by_label(label, exact=True).evaluate(
            """(cell, text) => {
                const clipboardData = new DataTransfer();
                clipboardData.setData("text/plain", text);
                cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
            }""",
            text,
        )
        self.settle()

    def click_on_map(self, place, crs):
        longitude, latitude = Transformer.from_crs(crs, 4326, always_xy=True).transform(*place)
        self.page.mouse.click(
            *self.page.locator("#map iframe:not(.spare)").evaluate(
                """(frame, place) => {
                    const { x, y } = frame.contentWindow.view.leaflet.latLngToContainerPoint(place);
                    const corner = frame.getBoundingClientRect();
                    return [x + corner.x, y + corner.y];
                }""",
                [latitude, longitude],
            )
        )
        self.settle()

    def tab_to(self, name, key="Tab"):
        """With the keyboard alone, to the control whose name has `name` in it."""
        for _ in range(80):
            if name in self.page.evaluate(_FOCUSED):
                return
            self.page.keyboard.press(key)
        raise AssertionError(f"The keyboard does not reach '{name}'.")

    def press(self, name, key="Tab"):
        self.tab_to(name, key)
        self.page.keyboard.press("Enter")
        self.settle()


_FOCUSED = """() => {
    const node = document.activeElement;
    const own = node.matches("button, a, summary") ? node.textContent : "";
    return [node.closest(".box")?.ariaLabel, node.ariaLabel, node.labels?.[0]?.textContent, own]
        .filter(Boolean).join(" ");
}"""
