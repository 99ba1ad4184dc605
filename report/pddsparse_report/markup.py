"""Pieces of HTML. All text is escaped unless it is Markup, so that users' names stay text."""
import base64
import io
import math
from html import escape
from typing import Iterable, Optional, Sequence

from matplotlib.figure import Figure

MOST_ROWS = 200


class Markup(str):
    """Text that is HTML already."""


def cell(value: object, digits: int = 3) -> str:
    if isinstance(value, Markup):
        return value
    if value is None or value != value:
        return "–"
    if not isinstance(value, (int, float)):
        return escape(str(value))
    return f"{value:,.0f}" if abs(value) < 1e9 and value == int(value) else f"{value:.{digits}g}"


def with_bar(value: Optional[float], bar: Optional[float]) -> str:
    """With two digits past the first of its bar, as on the console."""
    if value is None or bar is None or not 0 < bar < math.inf or not math.isfinite(value):
        return cell(value, 9)
    last_place = math.floor(math.log10(bar)) - 2
    return f"{round(value, -last_place) + 0:.15g} ± {bar:.2g}"


def paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(text)}</p>'


def swatch(colour: str, text: object) -> Markup:
    return Markup(f'<span class=swatch style="background: {colour}"></span>{cell(text)}')


def table(caption: str, header: Sequence[str], rows: Sequence[Iterable[object]],
          digits: int = 3) -> str:
    """Nothing if there are no rows."""
    if not rows:
        return ""
    lines = ["".join(f"<th>{escape(name.replace('_', ' '))}</th>" for name in header)]
    lines += ["".join(f"<td>{cell(value, digits)}</td>" for value in row)
              for row in rows[:MOST_ROWS]]
    more = f", the first {MOST_ROWS} of {len(rows):,}" if len(rows) > MOST_ROWS else ""
    return (f"<div class=wide><table><caption>{escape(caption)}{more}</caption><tr>"
            + "</tr>\n<tr>".join(lines) + "</tr></table></div>")


def picture(figure: Figure, caption: str) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=100)
    caption = escape(" ".join(caption.split()))
    return (f'<figure><img alt="{caption}" '
            f'src="data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}">'
            f"<figcaption>{caption}</figcaption></figure>")
