"""The page of a night. It is one file, and its summary and tables need no script."""

import base64
import gzip
import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path

import numpy as np

from respiration_ros.output.text import NOTICE, SIMULATED
from respiration_ros.report.clock import duration_text
from respiration_ros.report.events import PAUSE, REDUCED, Event
from respiration_ros.report.night import Night
from respiration_ros.report.places import Place
from respiration_ros.report.stay import WAVE_HZ
from respiration_ros.report.summary import LONGEST_PAUSE, WHY_NOT, Summary, hours

_STATIC = Path(__file__).with_name("static")
_MISSING = -32768  # stands for NaN in the packed arrays, here and in static/timeline.js
_WAVE_LEVELS = 16  # per half of a usual breath; more would only make the page larger
# Each series is multiplied by its scale before it is rounded to integers.
_SCALES = {"rate_bpm": 10, "confidence": 100, "depth": 50, "temperature_trend_k": 100}
_NO_DIAGNOSIS = (
    f"This is no diagnosis, and {NOTICE} A camera can miss a pause or invent one, and it sees "
    "neither airflow nor oxygen. Time that was not measured says nothing either way."
)


class Markup(str):
    """HTML that is ready. Every other text is escaped on its way into an element."""


def write_page(night: Night, path: Path) -> None:
    """Writes the night as one self-contained HTML file."""
    script, style = ((_STATIC / name).read_text("utf-8") for name in ("timeline.js", "report.css"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    title = f"Breathing in {night.origin.name}"
    data = json.dumps(_timeline_data(night), separators=(",", ":")).replace("<", r"\u003c")
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        _tag("title", title),
        f"<style>{style}</style>",
        _tag("h1", title),
        *_introduction(night),
        _tag("div", *(_card(night, place) for place in night.places), css_class="cards"),
        (_STATIC / "timeline.html").read_text("utf-8"),
        *_event_lists(night),
        *_by_the_hour(night),
        f'<script type="application/json" id="data">{data}</script>',
        f'<script type="module">{script}</script></html>\n',
    ]
    path.write_text("\n".join(parts), "utf-8", "replace")


def _tag(name: str, *content: str, css_class: str = "") -> Markup:
    inside = "".join(part if isinstance(part, Markup) else escape(part) for part in content)
    attribute = f" class={css_class}" if css_class else ""
    return Markup(f"<{name}{attribute}>{inside}</{name}>")


def _link(night: Night, event: Event) -> Markup:
    return _span_link(night.clock.text(event.time_s), event.start_s, event.end_s)


def _span_link(text: str, start_s: float, end_s: float) -> Markup:
    return Markup(f'<a href="#timeline" data-span="{start_s:.0f},{end_s:.0f}">{escape(text)}</a>')


def _table(header: Sequence[str], rows: Iterable[Sequence[str]], css_class: str) -> Markup:
    head = _tag("thead", _tag("tr", *(_tag("th", cell) for cell in header)))
    body = _tag("tbody", *(_tag("tr", *(_tag("td", cell) for cell in row)) for row in rows))
    return _tag("div", _tag("table", head, body, css_class=css_class), css_class="scrolls")


def _introduction(night: Night) -> Iterator[Markup]:
    clock, length = night.clock, duration_text(night.duration_s)
    if clock.origin:
        day = "%a %d %b %Y, " if clock.has_date else ""
        first, last = (clock.at(at).strftime(day + "%H:%M") for at in (0, night.duration_s))
        zone = f" ({clock.at(0):%Z})" if clock.has_date else ""
        yield _tag("p", f"{first} to {last}{zone}: {length}. Times are from {clock.origin}.")
    else:
        yield _tag("p", f"{length}. Times count from the start; --start-time gives clock times.")
    warnings = [SIMULATED] if night.is_simulated else []
    warnings += night.origin.remarks
    if (blind_s := int((~night.has_pictures).sum())) > 2:
        warnings.append(f"There were no pictures for {duration_text(blind_s)}.")
    if others := [one for one in night.events if one.is_alert and not one.place]:
        warnings.append(f"Alerts about the camera or the whole picture: {len(others)}.")
    if warnings:
        yield _tag("p", " ".join(warnings), css_class="warning")
    yield _tag("p", _NO_DIAGNOSIS, css_class="notice")


def _card(night: Night, place: Place) -> Markup:
    summary = Summary.of(night, place)
    terms = []
    for name, text in summary.lines():
        value = [_tag("small", text) if name == WHY_NOT else text]
        if name == LONGEST_PAUSE and summary.longest_pause:
            value += [", at ", _link(night, summary.longest_pause)]
        terms += [_tag("dt", name), _tag("dd", *value)]
    return _tag("section", _tag("h2", place.name), _tag("dl", *terms))


def _event_lists(night: Night) -> Iterator[Markup]:
    for heading, css_class, text, events in (
        (
            "Alerts and events",
            "events",
            "A pause is an apnea alert, and has that alert's time. Its length is from the end of "
            "the last breath, ten seconds or more before the alert, to the start of the next.",
            [event for event in night.events if event.kind != REDUCED],
        ),
        (
            "Reduced breathing",
            "reduced",
            "Breaths that were shallower by 30% or more, for at least 10 s, than those of the two "
            "minutes before. A change of posture or of bedding looks the same. It raises no alert.",
            [event for event in night.events if event.kind == REDUCED],
        ),
    ):
        yield _tag("h2", heading)
        yield _tag("p", text, css_class="notice")
        rows = (
            (
                _link(night, event),
                "pause (apnea)" if event.kind == PAUSE else event.kind,
                event.length_text,
                event.place.name if event.place else "",
                event.detail,
            )
            for event in events
        )
        header = ("Time", "Event", "Lasted", "Where", "Detail")
        yield _table(header, rows, css_class) if events else _tag("p", "None was seen.")


def _by_the_hour(night: Night) -> Iterator[Markup]:
    yield _tag("h2", "By the hour")
    header = ("From", "There", "Measured", "Rate", "Pauses", "Longest", "Reduced", "Alerts")
    for place in night.places:
        rows = []
        for start, end in hours(night):
            hour = Summary.of(night, place, start, end)
            counts = [
                str(len(events)) if events or hour.rates else ""
                for events in (hour.pauses, hour.reductions)
            ]
            rows.append(
                (
                    _span_link(night.clock.text(start)[:-3], start, end),
                    duration_text(hour.present_s),
                    hour.measured_text,
                    f"{hour.rates[1]:.1f}" if hour.rates else "",
                    counts[0],
                    hour.longest_pause.length_text if hour.longest_pause else "",
                    counts[1],
                    str(len(hour.alerts)),
                )
            )
        if len(night.places) > 1:
            yield _tag("h3", place.name)
        yield _table(header, rows, "hours")


def _timeline_data(night: Night) -> dict[str, object]:
    return {
        "duration": night.duration_s,
        "waveHz": WAVE_HZ,
        "offsets": night.clock.offsets(night.duration_s) if night.clock.origin else None,
        "places": [_place_data(night, place) for place in night.places],
    }


def _place_data(night: Night, place: Place) -> dict[str, object]:
    reasons, codes = np.unique(place.reasons.astype(str), return_inverse=True)
    return {
        "name": place.name,
        "reasons": reasons.tolist(),
        "series": {
            "state": _packed(place.states, 1),
            "reason": _packed(codes, 1),
            "subject": _packed(place.subject_ids, 1),
            "attendant": _packed(place.numbers["attendant_present"], 1),
            "wave": _packed(place.wave.clip(-4, 4), _WAVE_LEVELS),
            **{name: _packed(place.numbers[name], scale) for name, scale in _SCALES.items()},
        },
        "events": [
            (round(event.start_s, 1), round(event.end_s, 1), event.kind)
            for event in night.events
            if event.place in (place, None)
        ],
    }


def _packed(values: np.ndarray, scale: float) -> tuple[float, str]:
    """Compresses a series for the script, and returns the scale and the data.

    The scaled values are rounded to 16 bits. Their increments are laid out with all the low bytes
    before all the high bytes, compressed with gzip, and encoded in Base64.
    """
    quantised = np.nan_to_num((values * float(scale)).round().clip(-32767, 32767), nan=_MISSING)
    increments = np.diff(quantised.astype("<i2"), prepend=np.int16(0))
    data = gzip.compress(increments.view(np.uint8).reshape(-1, 2).T.tobytes(), 6, mtime=0)
    return scale, base64.b64encode(data).decode()
