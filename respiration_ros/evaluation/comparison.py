"""Writes the Markdown page that compares the methods."""

from collections.abc import Iterator
from math import isnan

from respiration_ros.evaluation.bare import BARE
from respiration_ros.evaluation.plan import Results, combined
from respiration_ros.evaluation.scoring import Score
from respiration_ros.evaluation.tables import markdown
from respiration_ros.simulation.scenes.catalogue import GROUPS

# For each method: the mean absolute error in its paper, and our scenes that resemble its setting.
_PAPERS = {
    "rqi": ("0.66 (Takahashi 2021)", ["takahashi"]),
    "bpf": ("none given (Jeong 2017)", ["jeong"]),
    "chest_flow": ("2.69 (Lyra 2021)", ["lyra"]),
    "motion_cnn": ("0.11 with hands (Hwang 2022)", ["hwang", "hwang_hands"]),
    "cnn_lstm": ("1.6 (Mozafari 2024)", ["mozafari", "mozafari_mask"]),
}


def comparison_page(command: str, simulated: Results, recorded: Results, suite: Results) -> str:
    """Returns the page as Markdown. `command` is quoted in it, and empty results are left out."""
    parts = [
        "# The methods compared",
        "This page compares the default method, `fused`, with the methods of the five papers on "
        "the same videos. [Accuracy](accuracy.md) defines right, wrong, error and coverage.",
        "Each paper's method is scored twice. As shipped, it gives a rate only when `fused` also "
        "sees breathing. *Bare*, it runs as its paper would: it gives a rate for every window, and "
        "takes only its regions from our detector. See [Methods](methods.md#the-papers-methods).",
        f"This command makes the page:\n\n```sh\n{command}\n```",
    ]
    if simulated:
        groups = {
            group: combined([simulated[name] for name in scenes if name in simulated])
            for group, scenes in GROUPS.items()
            if scenes.keys() & simulated.keys()
        }
        parts += ["## Simulated, by group of scenes", *_tables("group", groups)]
        parts += [
            "## Simulated, like each paper's setting",
            "Each cell has the error in breaths a minute, and the coverage in brackets. The "
            "papers' own figures come from real people, so they cannot be compared directly.",
            _papers_table(simulated),
            "## States and time, simulated",
            "The last column is the method's own CPU time. A method that is not bare also needs "
            "the time of `fused`.",
            _states_table(combined(list(simulated.values()))),
        ]
    if recorded:
        parts += ["## Real recordings", *_tables("recording", recorded)]
    if suite:
        parts += ["## Real recordings, by group of the suite", *_tables("group", suite)]
    return "\n\n".join(parts) + "\n"


def _tables(title: str, results: Results) -> Iterator[str]:
    methods = list(next(iter(results.values())))
    rated = {
        name: scores
        for name, scores in results.items()
        if any(one.errors for one in scores.values())
    }
    for caption, rows, cell in (
        (
            "Each cell has the share of seconds that are right, then wrong; the rest are silent",
            results,
            _shares_cell,
        ),
        (
            "Each cell has the error in breaths a minute, and the coverage in brackets",
            rated,
            _error_cell,
        ),
    ):
        for is_bare in (False, True):
            shown = [method for method in methods if method.endswith(BARE) == is_bare]
            if shown and rows:
                yield (
                    "These are the same figures for the bare methods:" if is_bare else f"{caption}:"
                )
                yield markdown(
                    [title, *(method.removesuffix(BARE) for method in shown)],
                    [[name, *(cell(row[one]) for one in shown)] for name, row in rows.items()],
                )


def _error_cell(score: Score | None) -> str:
    """Returns the scoreboard's error and coverage, which are of the same seconds as its shares."""
    if not (score and score.errors):
        return ""
    figures = score.figures()
    if isnan(figures["seconds_mae"]):
        return "no rate"
    return "{seconds_mae:.2f} ({seconds_coverage:.0%})".format(**figures)


def _shares_cell(score: Score) -> str:
    return "{right:.0%} / {wrong:.0%}".format(**score.figures()) if score.verdicts else ""


def _papers_table(simulated: Results) -> str:
    rows = [
        [
            method,
            scene,
            _error_cell(simulated[scene][method]),
            _error_cell(simulated[scene].get(method + BARE)),
            _error_cell(simulated[scene].get("fused")),
            figure,
        ]
        for method, (figure, scenes) in _PAPERS.items()
        for scene in scenes
        if method in simulated.get(scene, ())
    ]
    return markdown(
        ["method", "scene", "the method here", "bare", "fused", "the paper, on other data"], rows
    )


def _states_table(scores: dict[str, Score]) -> str:
    rows = []
    for method, score in scores.items():
        texts = (
            "{false_breathing} of {nobody_seconds} s",
            "{holds_found} of {holds}",
            "{false_apneas}",
            "{frame_ms:.2f}",
        )
        rows.append([method, *(text.format(**score.figures()) for text in texts)])
    return markdown(
        ["method", "false breathing", "holds found", "false apneas", "ms a frame"], rows
    )
