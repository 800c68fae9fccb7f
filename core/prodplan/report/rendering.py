"""Fills a page's template. Whatever goes in is escaped, except the charts and our scripts."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import attrs

from prodplan.domain.evaluation import Chart
from prodplan.domain.wording import heading, number, percent, printable
from prodplan.report.drawing import inline_svg
from prodplan.report.tables import MOST_ROWS, in_words

if TYPE_CHECKING:
    import jinja2


@attrs.frozen
class Picture:
    """A chart as SVG, or the reason why it could not be drawn."""

    title: str
    caption: str = ""
    svg: str = ""
    failure: str = ""


def pictures(charts: Callable[[], Iterable[Chart]], salt: str) -> list[Picture]:
    """Draws the charts. They are a plugin's code, and one that fails must not cost the page."""
    drawn: list[Picture] = []
    try:
        for chart in charts():
            drawn.append(_picture(chart, f"{salt}-{len(drawn)}"))
    except Exception as error:
        drawn.append(Picture("More charts" if drawn else "Charts", failure=cause(error)))
    return drawn


def _picture(chart: Chart, salt: str) -> Picture:
    try:
        return Picture(chart.title, chart.caption, inline_svg(chart, salt))
    except Exception as error:
        return Picture(chart.title, failure=cause(error))


def cause(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"


def render(template: str, **values: Any) -> str:
    """The page, with every control character spelt out."""
    return printable(_environment().get_template(template).render(values))


@functools.cache
def _environment() -> jinja2.Environment:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("prodplan.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(heading=heading, in_words=in_words, number=number, percent=percent)
    environment.globals["most_rows"] = MOST_ROWS
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
