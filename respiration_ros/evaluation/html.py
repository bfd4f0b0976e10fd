"""The parts of a self-contained page. Every text that goes in is escaped here."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.figure import Figure

from respiration_ros.output.text import NOTICE

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 1200px; margin: 2em auto; padding: 0 1em;
       color: #1c1f24; background: white; overflow-wrap: anywhere; }
img { max-width: 100%; }
div { overflow-x: auto; }
table { border-collapse: collapse; margin: 0.8em 0; overflow-wrap: normal; font-size: 0.9em; }
th, td { text-align: left; padding: 0.25em 0.9em 0.25em 0; border-bottom: 1px solid #d5d8dd; }
"""


def page(title: str, parts: Iterable[str]) -> str:
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style>"
        f"{element('h1', title)}{element('p', NOTICE)}{''.join(parts)}</html>\n"
    )


def element(tag: str, text: str) -> str:
    return f"<{tag}>{escape(text)}</{tag}>"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [
        [element("th", cell) for cell in header],
        *([element("td", cell) for cell in row] for row in rows),
    ]
    return (
        "<div><table>" + "".join(f"<tr>{''.join(line)}</tr>" for line in lines) + "</table></div>"
    )


def picture(figure: Figure, description: str) -> str:
    """Embeds a figure as PNG, whose size does not grow with the number of points in it."""
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=110, metadata={"Software": None})
    encoded = base64.b64encode(data.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{encoded}">'
