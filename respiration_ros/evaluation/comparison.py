"""The page that compares the methods."""

from collections.abc import Iterator
from math import isnan

from respiration_ros.evaluation.bare import BARE
from respiration_ros.evaluation.plan import Results, combined
from respiration_ros.evaluation.scoring import Score
from respiration_ros.evaluation.tables import markdown
from respiration_ros.simulation.catalogue import GROUPS

# The paper's mean absolute error, and our scenes that are like its setting.
_PAPERS = {
    "rqi": ("0.66 (Takahashi 2021)", ["takahashi"]),
    "bpf": ("none given (Jeong 2017)", ["jeong"]),
    "chest_flow": ("2.69 (Lyra 2021)", ["lyra"]),
    "motion_cnn": ("0.11 with hands (Hwang 2022)", ["hwang", "hwang_hands"]),
    "cnn_lstm": ("1.6 (Mozafari 2024)", ["mozafari", "mozafari_mask"]),
}


def comparison_page(command: str, simulated: Results, recorded: Results, suite: Results) -> str:
    parts = [
        "# The methods compared",
        f"This command makes this page:\n\n```sh\n{command}\n```",
        "[Accuracy](accuracy.md) defines the figures. A *bare* method runs as its paper would, "
        "with a rate for every window and no help from `fused`; only its regions are our "
        "detector's. See [Methods](methods.md#the-papers-methods).",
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
            "Error, with coverage in brackets. The papers' figures come from other data: real "
            "people, in their own settings.",
            _beside_papers(simulated),
            "## States and time, simulated",
            "Time is the method's own CPU time; unless bare, it also pays for `fused`.",
            _states(combined(list(simulated.values()))),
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
        if any(one.pairs for one in scores.values())
    }
    for caption, rows, cell in (
        ("The shares of seconds that are right and wrong", results, _shares),
        ("Error in breaths a minute, with coverage in brackets", rated, _cell),
    ):
        for is_bare in (False, True):
            shown = [method for method in methods if method.endswith(BARE) == is_bare]
            if shown and rows:
                yield "The same, bare:" if is_bare else f"{caption}:"
                yield markdown(
                    [title, *(method.removesuffix(BARE) for method in shown)],
                    [[name, *(cell(row[one]) for one in shown)] for name, row in rows.items()],
                )


def _cell(score: Score | None) -> str:
    figures = (score or Score()).figures()
    if isnan(figures["mae"]):
        return "no rate" if figures["count"] else ""
    return f"{figures['mae']:.2f} ({figures['coverage']:.0%})"


def _shares(score: Score) -> str:
    return "{right:.0%} / {wrong:.0%}".format(**score.figures()) if score.verdicts else ""


def _beside_papers(simulated: Results) -> str:
    rows = [
        [
            method,
            scene,
            _cell(simulated[scene][method]),
            _cell(simulated[scene].get(method + BARE)),
            _cell(simulated[scene].get("fused")),
            figure,
        ]
        for method, (figure, scenes) in _PAPERS.items()
        for scene in scenes
        if method in simulated.get(scene, ())
    ]
    return markdown(
        ["method", "scene", "the method here", "bare", "fused", "the paper, on other data"], rows
    )


def _states(scores: dict[str, Score]) -> str:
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
