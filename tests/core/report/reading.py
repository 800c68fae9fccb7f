"""A page as a browser would read it."""

from collections import Counter
from html.parser import HTMLParser

ODD_NAMES = {
    "<script>alert(1)</script>": "<script>alert(1)</script>",
    "=1+1": "=1+1",
    "[/bold]": "[/bold]",
    "$a_{b$": "$a_{b$",
    '_"&amp;</svg>': '_"&amp;</svg>',
    "a\x00\x1b[31m": r"a\x00\x1b[31m",
    "<!--<script>": "<!--<script>",
    "{{ 1 }}'\\": "{{ 1 }}'\\",
    "名刺 بطاقة": "名刺 بطاقة",
}
"""Names, and how each must read."""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.html = html
        self.tags, self.attributes = Counter(), []
        self.rows, self.styles, self.scripts = [], "", []
        self._words = {"text": [], "chart": []}
        self._inside = Counter()
        self.feed(html)
        self.text = " ".join(self._words["text"])
        self.chart_text = "\n".join(self._words["chart"])

    def handle_starttag(self, tag, attributes):
        self.tags[tag] += 1
        self._inside[tag] += 1
        self.attributes += attributes
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self._inside[tag] -= 1

    def handle_data(self, data):
        if self._inside["style"]:
            self.styles += data
        elif self._inside["script"]:
            self.scripts.append(data)
        elif data.strip():
            self._words["chart" if self._inside["svg"] else "text"].append(data.strip())
            if self._inside["td"] or self._inside["th"]:
                self.rows[-1][-1] += data

    def assert_self_contained(self, scripts=0):
        assert not {"link", "iframe", "img"} & set(self.tags)
        assert self.tags["script"] == len(self.scripts) == scripts
        assert "default-src 'none'" in self.html
        assert "url(" not in self.styles
        assert "@import" not in self.styles
        ids = [value for name, value in self.attributes if name == "id"]
        assert len(ids) == len(set(ids))
        for name, value in self.attributes:
            assert not name.startswith("on")
            if name.endswith(("href", "src")):
                assert value.startswith("data:") or value[1:] in ids
        assert not any(ord(letter) < 32 for letter in self.html.replace("\n", ""))
