"""The page of `evaluate --report`."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from respiration_ros.display import html
from respiration_ros.evaluation.plan import Results, combined, rows_of
from respiration_ros.evaluation.scoring import Score
from respiration_ros.evaluation.tables import EVENT_COLUMNS, RATE_COLUMNS, cells


def evaluation_report(sections: dict[str, Results]) -> str:
    return html.page(
        "Evaluation", (part for section in sections.items() for part in _section(*section))
    )


def _section(kind: str, results: Results) -> Iterator[str]:
    yield html.element("h2", kind.capitalize())
    yield html.element("p", "Rates and errors are in breaths a minute.")
    for method, score in combined(list(results.values())).items():
        if score.figures()["coverage"] > 0:
            yield html.picture(
                _agreement_plots(method, score), f"Agreement of {method} with the reference"
            )
    for columns in (RATE_COLUMNS, EVENT_COLUMNS):
        header, lines = cells(rows_of(results), columns)
        yield html.table(header, lines) if lines else ""


def _agreement_plots(method: str, score: Score) -> Figure:
    (estimates, references, _), figures = np.array(score.pairs).T, score.figures()
    figure = Figure(figsize=(9, 3.9), layout="constrained")
    figure.suptitle(
        f"{method}: mean absolute error {figures['mae']:.2f} at {figures['coverage']:.0%} coverage"
    )
    against, differences = figure.subplots(1, 2)
    dots = {
        "s": 14,
        "alpha": 0.8 if len(estimates) < 200 else 0.3,
        "color": "#23527c",
        "linewidths": 0,
    }
    against.scatter(references, estimates, **dots)
    against.axline((references[0],) * 2, slope=1, color="grey", linewidth=0.8)
    against.set(title="Estimate against reference", xlabel="reference", ylabel="estimate")
    differences.scatter((estimates + references) / 2, estimates - references, **dots)
    differences.axhline(
        figures["bias"], color="black", linewidth=0.9, label=f"bias {figures['bias']:+.2f}"
    )
    if np.isfinite(low := figures["lower_limit"]):
        high = figures["upper_limit"]
        differences.axhspan(
            low, high, color="grey", alpha=0.18, label=f"95% limits {low:+.1f} to {high:+.1f}"
        )
    differences.set(
        title="Bland-Altman", xlabel="mean of the two", ylabel="estimate less reference"
    )
    figure.legend(loc="outside lower right", ncols=2, frameon=False)
    return figure
