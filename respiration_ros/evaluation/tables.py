"""Scores as Markdown tables, which read well in a terminal too."""

from collections.abc import Callable, Sequence
from math import isnan

from respiration_ros.output.text import printable

Figures = dict[str, float]
Row = tuple[str, str, Figures]  # what was measured, by which method


def _shown(template: str, key: str, unless_zero: str = "") -> Callable[[Figures], str]:
    def cell(figures: Figures) -> str:
        missing = isnan(figures[key]) or (unless_zero and not figures[unless_zero])
        return "" if missing else template.format(figures[key], **figures)

    return cell


def _people(figures: Figures) -> str:
    counted, present = figures["people_counted"], figures["people_present"]
    return "" if isnan(counted) else f"{counted}" + ("" if isnan(present) else f" of {present}")


def _found(figures: Figures) -> str:
    delay, never = _shown("{:.1f} s", "worst_found_s")(figures), figures["never_found"]
    return ", ".join(filter(None, (delay, f"{never} never" if never else "")))


SCOREBOARD_COLUMNS = {
    "scored": _shown("{} s", "scored_seconds", "scored_seconds"),
    "right": _shown("{:.1%}", "right"),
    "wrong": _shown("{:.1%}", "wrong"),
    "silent": _shown("{:.1%}", "silent"),
    "unchecked": _shown("{:.1%}", "unchecked", "unchecked"),
    "error": _shown("{:.2f}", "seconds_mae"),
    "coverage": _shown("{:.0%}", "seconds_coverage"),
    "in step": _shown("{:.2f}", "phase_locking"),
    "false alarm": _shown("{} s", "false_alarm_s"),
    "called nobody": _shown("{} s", "denied_s"),
    "people": _people,
    "too many": _shown("{} s", "surplus_s"),
    "ids": _shown("{}", "ids_used"),
    "found after": _found,
}
RATE_COLUMNS = {
    "coverage": _shown("{:.0%}", "coverage"),
    "MAE": _shown("{:.2f}", "mae"),
    "RMSE": _shown("{:.2f}", "rmse"),
    "within 2": _shown("{:.1%}", "within_2"),
    "bias": _shown("{:+.2f}", "bias"),
    "limits": _shown("{:+.1f} to {upper_limit:+.1f}", "lower_limit"),
    "r": _shown("{:.3f}", "pearson_r"),
    "ICC": _shown("{:.3f}", "icc"),
    "max xcorr": _shown("{:.2f}", "max_cross_correlation"),
    "confident, within 2": _shown("{:.1%} of {confident_count:.0f}", "confident_within_2"),
}
EVENT_COLUMNS = {
    "first rate": _shown("{:.1f} s", "first_rate_s"),
    "holds found": _shown("{} of {holds}", "holds_found", "holds"),
    "apnea delay": _shown("{:.1f} s, worst {worst_apnea_delay_s:.1f}", "apnea_delay_s"),
    "held": _shown("{:.0%}", "apnea_held"),
    "worst clear": _shown("{:.1f} s", "worst_apnea_clear_s"),
    "false apneas": _shown("{} in {breathing_seconds} s", "false_apneas", "breathing_seconds"),
    "false breathing": _shown("{} of {nobody_seconds} s", "false_breathing", "nobody_seconds"),
    "depth named": _shown("{:.0%}", "depth_named"),
    "ms a frame": _shown("{:.2f}", "frame_ms"),
}
DETECTOR_COLUMNS = {
    "faces located": _shown("{:.1%} of {count}", "located"),
    "strays an image": _shown("{:.3f}", "strays"),
    "face IoU": _shown("{:.2f}", "iou"),
    "face AP": _shown("{:.2f}", "ap50"),
    "mAP": _shown("{:.2f}", "map50"),
    "F1": _shown("{:.2f}", "f1"),
    "jitter": _shown("{:.1%}", "jitter"),
    "ms a frame": _shown("{:.1f}", "frame_ms"),
}


def cells(
    rows: Sequence[Row], columns: dict[str, Callable[[Figures], str]], title: str = "input"
) -> tuple[list[str], list[list[str]]]:
    """The header and the lines, without those rows and columns that would be empty."""
    used = {title: cell for title, cell in columns.items() if any(cell(row[2]) for row in rows)}
    lines = [
        [name, method, *(cell(figures) for cell in used.values())] for name, method, figures in rows
    ]
    return [title, "method", *used], [line for line in lines if any(line[2:])]


def tables_of(
    rows: Sequence[Row], groups: Sequence[Row]
) -> list[tuple[str, list[str], list[list[str]]]]:
    """The heading, the header and the lines of each table that has something to say."""
    tables = [
        ("Scoreboard by group", *cells(groups, SCOREBOARD_COLUMNS, "group")),
        ("Scoreboard", *cells(rows, SCOREBOARD_COLUMNS)),
        ("Agreement of the rates", *cells(rows, RATE_COLUMNS)),
        ("Events and time", *cells(rows, EVENT_COLUMNS)),
    ]
    return [table for table in tables if table[2]]


def score_table(rows: Sequence[Row], columns: dict[str, Callable[[Figures], str]]) -> str:
    header, lines = cells(rows, columns)
    return markdown(header, lines) if lines else ""


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [
        [printable(cell).replace("|", "\\|").replace("<", "\\<") for cell in line]
        for line in (header, *rows)
    ]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)
