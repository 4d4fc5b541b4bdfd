"""What the report and the page share: templates, and figures as inline SVG."""

import io
import math
import re
import threading
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import jinja2
import matplotlib
from markupsafe import Markup
from matplotlib.figure import Figure

from models.composition import Composition
from spawnwise.languages import N_, Language
from spawnwise.languages.naming import dated, sample_name, threshold
from spawnwise.plots.lengths import lengths_by_year
from spawnwise.status.wording import chance, three_chances

MOST_HISTOGRAMS = 24
_IN_A_COLUMN = 6
# matplotlib is not thread-safe, and its settings are global.
_DRAWING = threading.Lock()
# Text stays text, which a reader can search and any browser can draw.
_SVG: Any = {"svg.fonttype": "none", "svg.hashsalt": "spawnwise"}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def svg(name: str, draw: Callable[..., Figure], *arguments: Any, **keywords: Any) -> Markup:
    """The figure that `draw` returns, as an element that a screen reader calls `name`."""
    text = io.StringIO()
    with _DRAWING, matplotlib.rc_context(_SVG), warnings.catch_warnings():
        # The browser draws the text, in a font that has the script.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        draw(*arguments, **keywords).savefig(text, format="svg", metadata=_NO_METADATA)
    body = text.getvalue().partition("<svg")[2]
    # Inline, its style sheet would reach the whole page, and its groups' names would repeat.
    body = re.sub(r"<style.*?</style>", "", body, flags=re.DOTALL)
    body = re.sub(r'<g id="\w+"', "<g", body)
    body = re.sub(r' xmlns(:xlink)?="[^"]*"', "", body)
    return Markup('<svg class="plot" role="img" aria-label="{}"').format(name) + Markup(body)


def histograms(lengths: Composition, **keywords: Any) -> list[Markup]:
    """The latest years in narrow columns, which sit side by side or, on a phone, stacked."""
    years = lengths.years.tolist()[-MOST_HISTOGRAMS:]
    columns = 2 * math.ceil(len(years) / (2 * _IN_A_COLUMN))
    down = math.ceil(len(years) / columns)
    strips = [years[start : start + down] for start in range(0, len(years), down)]
    return [
        svg(
            f"Histograms of length, {span(strip[0], strip[-1])}",
            lengths_by_year,
            lengths,
            strip,
            legend=strip is strips[0],
            **keywords,
        )
        for strip in strips
    ]


def span(first: int, last: int) -> str:
    """A run of years."""
    if first == last:
        return sample_name(first)
    return f"{first} to {last}" if dated(first) else f"years {first} to {last}"


def label(group: Any) -> str:
    """A group's name. With a table of species and `by`, it is a pair."""
    return ", ".join(map(str, group)) if isinstance(group, tuple) else str(group)


def number(value: Any, form: str = ".2f") -> str:
    """A number, or a dash where there is none."""
    missing = value is None or not math.isfinite(value)
    return "–" if missing else format(value, form).replace("-", "−")


def render(template: str, language: Language, *packages: str, **values: Any) -> str:
    """Fill in a template of the report or of another package. `_` in it says a message."""
    found = _templates(*packages).get_template(template)
    return found.render(language=language, _=language.say, **values)


@cache
def _templates(*packages: str) -> jinja2.Environment:
    """All values are escaped."""
    loaders = [jinja2.PackageLoader(name) for name in ("spawnwise.report", *packages)]
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "chance": chance, "label": label}
    environment.globals |= {"N_": N_, "three_chances": three_chances, "threshold": threshold}
    return environment
