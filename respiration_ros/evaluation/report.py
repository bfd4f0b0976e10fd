"""The page of `evaluate --report`."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from respiration_ros.evaluation import html
from respiration_ros.evaluation.plan import Results, combined, rows_of
from respiration_ros.evaluation.scoring import Score
from respiration_ros.evaluation.strips import strip_figure
from respiration_ros.evaluation.tables import tables_of

_STRIPS_PER_PICTURE = 10
_LEGEND = (
    "Rates and errors are in breaths a minute. A second is right with a rate within 2 /min or 10% "
    "of the reference, or with an alarm where nothing breathes. It is wrong with any other rate or "
    "alarm, unchecked with a rate that has no reference, and otherwise silent."
)


def evaluation_report(sections: dict[str, Results], groups: dict[str, Results]) -> str:
    """Returns the page as HTML. Both arguments are keyed by the kind of input, such as `suite`."""
    parts = (
        part for kind, results in sections.items() for part in _section(kind, results, groups[kind])
    )
    return html.page("Evaluation", [html.element("p", _LEGEND), *parts])


def _section(kind: str, results: Results, groups: Results) -> Iterator[str]:
    yield html.element("h2", kind.capitalize())
    for heading, header, lines in tables_of(rows_of(results), rows_of(groups, total=False)):
        yield html.element("h3", heading) + html.table(header, lines)
    for method, score in combined(list(results.values())).items():
        if score.figures()["coverage"] > 0:
            yield html.picture(
                _agreement_plots(method, score), f"Agreement of {method} with the reference"
            )
    strips = [
        (f"{name}, {method}" + (f", run {run}" if len(score.strips) > 1 else ""), strip)
        for name, scores in results.items()
        for method, score in scores.items()
        for run, strip in enumerate(score.strips, 1)
    ]
    yield html.element("h3", "States over time") if strips else ""
    for first in range(0, len(strips), _STRIPS_PER_PICTURE):
        batch = strips[first : first + _STRIPS_PER_PICTURE]
        yield html.picture(strip_figure(batch), "States of " + "; ".join(name for name, _ in batch))


def _agreement_plots(method: str, score: Score) -> Figure:
    (estimates, references, _), figures = np.array(score.pairs).T, score.figures()
    figure = Figure(figsize=(9, 3.9), layout="constrained")
    figure.suptitle(
        f"{method}: mean absolute error {figures['mae']:.2f} at {figures['coverage']:.0%} coverage"
    )
    scatter, bland_altman = figure.subplots(1, 2)
    dots = {
        "s": 14,
        "alpha": 0.8 if len(estimates) < 200 else 0.3,
        "color": "#23527c",
        "linewidths": 0,
    }
    scatter.scatter(references, estimates, **dots)
    scatter.axline((references[0],) * 2, slope=1, color="grey", linewidth=0.8)
    scatter.set(title="Estimate against reference", xlabel="reference", ylabel="estimate")
    bland_altman.scatter((estimates + references) / 2, estimates - references, **dots)
    bland_altman.axhline(
        figures["bias"], color="black", linewidth=0.9, label=f"bias {figures['bias']:+.2f}"
    )
    if np.isfinite(low := figures["lower_limit"]):
        high = figures["upper_limit"]
        bland_altman.axhspan(
            low, high, color="grey", alpha=0.18, label=f"95% limits {low:+.1f} to {high:+.1f}"
        )
    bland_altman.set(
        title="Bland-Altman", xlabel="mean of the two", ylabel="estimate less reference"
    )
    figure.legend(loc="outside lower right", ncols=2, frameon=False)
    return figure
