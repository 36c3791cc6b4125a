"""A report open in a browser, worked as a reader would work it."""

from pyproj import Transformer

LOCAL = ("file:", "data:", "blob:", "about:")
TOTALS = ("smolts", "females", "accessible_km", "reachable_km")


class Reader:
    """Every request beyond the file is refused and noted, and so is every console message."""

    def __init__(self, browser, path, **options):
        options.setdefault("viewport", {"width": 1280, "height": 800})
        self.context = browser.new_context(offline=True, reduced_motion="reduce", **options)
        self.page = self.context.new_page()
        self.page.set_default_timeout(30_000)
        self.requests, self.errors = [], []
        self.context.route(lambda url: not url.startswith(LOCAL), self._refuse)
        self.page.on("console", lambda message: self.errors.append(message.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.goto(path.as_uri())
        self._wait()

    def reload(self):
        self.page.reload()
        self._wait()

    def _wait(self):
        self.page.locator("[aria-busy=true]").wait_for(state="detached")

    def _refuse(self, route):
        self.requests.append(route.request.url)
        route.abort()

    def value(self, name):
        return float(self.page.get_attribute(f"#total-{name}", "data-value"))

    def totals(self):
        return {name: self.value(name) for name in TOTALS}

    def pixel(self, place, crs="EPSG:3006"):
        """Where a place is on the screen, according to Leaflet."""
        longitude, latitude = Transformer.from_crs(crs, 4326, always_xy=True).transform(*place)
        return self.page.evaluate(
            """(place) => {
                const node = document.querySelector(".folium-map");
                const { x, y } = window[node.id].latLngToContainerPoint(place);
                return [x + node.getBoundingClientRect().x, y + node.getBoundingClientRect().y];
            }""",
            [latitude, longitude],
        )

    def click(self, place):
        self.page.keyboard.press("Escape")
        self.page.mouse.click(*self.pixel(place))

    def colour(self, place, sheet="rivers"):
        """The colour drawn at a place, or None if there is none."""
        *colour, alpha = self.page.evaluate(
            """([sheet, x, y]) => {
                const canvas = document.querySelector(`.leaflet-${sheet}-pane canvas`);
                const box = canvas.getBoundingClientRect();
                const copy = new OffscreenCanvas(1, 1).getContext("2d");
                copy.drawImage(canvas, -Math.floor(x - box.x), -Math.floor(y - box.y));
                return [...copy.getImageData(0, 0, 1, 1).data];
            }""",
            [sheet, *self.pixel(place)],
        )
        return colour if alpha else None

    def choose(self, measure):
        self.page.locator("#card label", has_text=measure).click()

    def open_tab(self, name):
        self.page.locator("#tabs button", has_text=name).click()

    def type_budget(self, text):
        self.page.fill("#budget-amount", text)
        self.page.press("#budget-amount", "Enter")

    def save_scenario(self, path):
        self.open_tab("Plan")
        with self.page.expect_download() as download:
            self.page.click("#save button")
        download.value.save_as(path)
        return path

    def open_barrier(self, words):
        self.open_tab("Priorities")
        self.page.fill("input[type=search]", words)
        self.page.locator(".rows tbody tr").first.click()

    def column(self, number):
        return self.page.locator(f".rows tbody td:nth-child({number})").all_inner_texts()
