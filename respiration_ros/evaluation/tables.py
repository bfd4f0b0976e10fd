"""Scores as Markdown tables, which read well in a terminal too."""

from collections.abc import Callable, Sequence
from math import isnan

from respiration_ros.output.text import printable

Figures = dict[str, float]
Row = tuple[str, str, Figures]  # the input's name, the method, and its figures


def _column(template: str, key: str, blank_if_zero: str = "") -> Callable[[Figures], str]:
    """Returns a function that formats the figure `key` as a cell.

    The cell is blank if that figure is NaN, or if the figure named by `blank_if_zero` is 0.
    """

    def cell(figures: Figures) -> str:
        missing = isnan(figures[key]) or (blank_if_zero and not figures[blank_if_zero])
        return "" if missing else template.format(figures[key], **figures)

    return cell


def _people_cell(figures: Figures) -> str:
    counted, present = figures["people_counted"], figures["people_present"]
    return "" if isnan(counted) else f"{counted}" + ("" if isnan(present) else f" of {present}")


def _found_cell(figures: Figures) -> str:
    delay, never = _column("{:.1f} s", "worst_found_s")(figures), figures["never_found"]
    return ", ".join(filter(None, (delay, f"{never} never" if never else "")))


SCOREBOARD_COLUMNS = {
    "scored": _column("{} s", "scored_seconds", "scored_seconds"),
    "right": _column("{:.1%}", "right"),
    "wrong": _column("{:.1%}", "wrong"),
    "silent": _column("{:.1%}", "silent"),
    "unchecked": _column("{:.1%}", "unchecked", "unchecked"),
    "error": _column("{:.2f}", "seconds_mae"),
    "coverage": _column("{:.0%}", "seconds_coverage"),
    "in step": _column("{:.2f}", "phase_locking"),
    "false alarm": _column("{} s", "false_alarm_s"),
    "called nobody": _column("{} s", "denied_s"),
    "people": _people_cell,
    "too many": _column("{} s", "surplus_s"),
    "ids": _column("{}", "ids_used"),
    "found after": _found_cell,
}
RATE_COLUMNS = {
    "coverage": _column("{:.0%}", "coverage"),
    "MAE": _column("{:.2f}", "mae"),
    "RMSE": _column("{:.2f}", "rmse"),
    "within 2": _column("{:.1%}", "within_2"),
    "bias": _column("{:+.2f}", "bias"),
    "limits": _column("{:+.1f} to {upper_limit:+.1f}", "lower_limit"),
    "r": _column("{:.3f}", "pearson_r"),
    "ICC": _column("{:.3f}", "icc"),
    "max xcorr": _column("{:.2f}", "max_cross_correlation"),
    "confident, within 2": _column("{:.1%} of {confident_count:.0f}", "confident_within_2"),
}
EVENT_COLUMNS = {
    "first rate": _column("{:.1f} s", "first_rate_s"),
    "holds found": _column("{} of {holds}", "holds_found", "holds"),
    "apnea delay": _column("{:.1f} s, worst {worst_apnea_delay_s:.1f}", "apnea_delay_s"),
    "held": _column("{:.0%}", "apnea_held"),
    "worst clear": _column("{:.1f} s", "worst_apnea_clear_s"),
    "false apneas": _column("{} in {breathing_seconds} s", "false_apneas", "breathing_seconds"),
    "false breathing": _column("{} of {nobody_seconds} s", "false_breathing", "nobody_seconds"),
    "depth named": _column("{:.0%}", "depth_named"),
    "ms a frame": _column("{:.2f}", "frame_ms"),
}
DETECTOR_COLUMNS = {
    "faces located": _column("{:.1%} of {count}", "located"),
    "strays an image": _column("{:.3f}", "strays"),
    "face IoU": _column("{:.2f}", "iou"),
    "face AP": _column("{:.2f}", "ap50"),
    "mAP": _column("{:.2f}", "map50"),
    "F1": _column("{:.2f}", "f1"),
    "jitter": _column("{:.1%}", "jitter"),
    "ms a frame": _column("{:.1f}", "frame_ms"),
}


def cells(
    rows: Sequence[Row], columns: dict[str, Callable[[Figures], str]], title: str = "input"
) -> tuple[list[str], list[list[str]]]:
    """Returns a table's header and lines, without the rows and columns that would be empty."""
    used = {title: cell for title, cell in columns.items() if any(cell(row[2]) for row in rows)}
    lines = [
        [name, method, *(cell(figures) for cell in used.values())] for name, method, figures in rows
    ]
    return [title, "method", *used], [line for line in lines if any(line[2:])]


def tables_of(
    rows: Sequence[Row], groups: Sequence[Row]
) -> list[tuple[str, list[str], list[list[str]]]]:
    """Returns the heading, the header and the lines of each table that is not empty."""
    tables = [
        ("Scoreboard by group", *cells(groups, SCOREBOARD_COLUMNS, "group")),
        ("Scoreboard", *cells(rows, SCOREBOARD_COLUMNS)),
        ("Agreement of the rates", *cells(rows, RATE_COLUMNS)),
        ("Events and time", *cells(rows, EVENT_COLUMNS)),
    ]
    return [table for table in tables if table[2]]


def score_table(rows: Sequence[Row], columns: dict[str, Callable[[Figures], str]]) -> str:
    """Returns the rows as a Markdown table with these columns, or "" if it would be empty."""
    header, lines = cells(rows, columns)
    return markdown(header, lines) if lines else ""


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Returns a Markdown table with aligned columns and escaped cells."""
    lines = [
        [printable(cell).replace("|", "\\|").replace("<", "\\<") for cell in line]
        for line in (header, *rows)
    ]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)
