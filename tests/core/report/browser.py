"""A report in headless Chromium."""

import contextlib
import shutil

import pytest

_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@contextlib.contextmanager
def chromium():
    api = pytest.importorskip("playwright.sync_api", reason="needs playwright to drive a browser")
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("needs a browser: install Chromium, and put it on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_FLAGS)


class Report:
    """An open page. It keeps every request, and whatever the browser complains of."""

    def __init__(self, browser, path, **options):
        self.page = browser.new_page(**{"viewport": {"width": 1280, "height": 900}} | options)
        self.requests, self.complaints = [], []
        self.page.on("request", lambda request: self.requests.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            self.page.on(event, lambda complaint: self.complaints.append(str(complaint)))
        self.page.goto(path.as_uri())

    def choose(self, **labels):
        for name, label in labels.items():
            self.page.select_option(f"[name=by-{name}]", label=label)

    def search(self, text):
        before = self.page.text_content("#filtered")
        self.page.fill("[name=by-text]", text)
        self.page.wait_for_function("(before) => filtered.textContent !== before", arg=before)

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()

    @property
    def lots(self):
        labels = "(lots) => lots.map((lot) => lot.ariaLabel)"
        return self.page.eval_on_selector_all("#gantt .lot", labels)

    def lot(self, label):
        return self.page.get_by_role("img", name=label, exact=True)

    @property
    def tooltip(self):
        if not self.page.is_visible("#tooltip"):
            return None
        figures = zip(self.texts("#tooltip dt"), self.texts("#tooltip dd"), strict=True)
        return {"": self.page.text_content("#tooltip strong"), **dict(figures)}

    def table(self, title):
        return self.page.locator(f"details:has(> summary:text-matches('^{title} '))")

    def rows(self, title):
        """Unfolds a table, and reads it."""
        return self.table(title).evaluate("""async (details) => {
            if (!details.open) await new Promise((done) => {
                details.addEventListener("toggle", done);
                details.open = true;
            });
            const rows = [...details.querySelectorAll("tbody tr")];
            return rows.map((row) => [...row.cells].map((cell) => cell.textContent));
        }""")
