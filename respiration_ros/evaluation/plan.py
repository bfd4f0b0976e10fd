"""Lists the scoring jobs for each kind of input, runs them, and combines their scores."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar

from tqdm import tqdm

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError, unknown_name
from respiration_ros.core.runtime.threads import use_one_thread
from respiration_ros.evaluation.recorded import score_recording, score_waveform
from respiration_ros.evaluation.reference_csv import name_in_reference, read_references
from respiration_ros.evaluation.scoring import Score
from respiration_ros.evaluation.simulated import score_scene
from respiration_ros.evaluation.suite import Recording, read_suite
from respiration_ros.evaluation.tables import Row
from respiration_ros.evaluation.verdicts import WARM_UP_S
from respiration_ros.evaluation.waveform_file import waveform_files
from respiration_ros.simulation.scenes.catalogue import GROUPS, SCENES

# Scores by the name of the input, and then by method.
Results = dict[str, dict[str, Score]]
Result = TypeVar("Result")


@dataclass(frozen=True)
class ScoringJob:
    """One scene, recording or waveform to score. `run` returns its scores by method."""

    name: str  # the scores of jobs with the same name are joined
    run: Callable[[], dict[str, Score]]
    group: str = ""
    files: tuple[Path, ...] = ()  # the files that a suite names, which no output may replace


def scenes_named(names: Sequence[str]) -> list[str]:
    """Expands names of scenes, names of groups and `all` to a list of distinct scenes."""
    sets = (
        {"all": list(SCENES)}
        | {name: list(group) for name, group in GROUPS.items()}
        | {name: [name] for name in SCENES}
    )
    for name in set(names) - sets.keys():
        raise unknown_name("scene or group", name, sets)
    return list(dict.fromkeys(scene for name in names for scene in sets[name]))


def scene_jobs(
    names: Sequence[str],
    seeds: Sequence[int],
    settings: Settings,
    methods: Sequence[str],
    warm_up_s: float = WARM_UP_S,
) -> list[ScoringJob]:
    """Returns a job for each seed of each scene that `names` stand for."""
    groups = {scene: group for group, members in GROUPS.items() for scene in members}
    return [
        ScoringJob(
            scene,
            partial(score_scene, f"{scene}:{seed}", settings, methods, warm_up_s),
            groups[scene],
        )
        for scene in scenes_named(names)
        for seed in seeds
    ]


def recording_jobs(
    reference_path: Path,
    sources: Sequence[str],
    settings: Settings,
    methods: Sequence[str],
    warm_up_s: float = WARM_UP_S,
) -> list[ScoringJob]:
    """Returns a job for each of `sources`, or else for each file that the reference CSV names.

    Without `sources`, the files are looked for beside the reference.
    """
    references = read_references(reference_path)
    if "" in references and len(sources) != 1:
        raise RespirationError(
            f"{reference_path} has no column `file`, so give exactly one SOURCE with it."
        )
    folder = reference_path.parent
    chosen = [(name_in_reference(source, folder, references), source) for source in sources]
    recordings = [
        Recording(
            name or Path(source).name,
            replace(settings, source=source, roi=references[name].roi or settings.roi),
            references[name],
        )
        for name, source in chosen or [(name, str(folder / name)) for name in references]
    ]
    return [
        ScoringJob(recording.name, partial(score_recording, recording, methods, warm_up_s))
        for recording in recordings
    ]


def suite_jobs(
    path: Path, settings: Settings, methods: Sequence[str], warm_up_s: float = WARM_UP_S
) -> list[ScoringJob]:
    """Returns a job for each recording in a suite's CSV."""
    return [
        ScoringJob(
            recording.name,
            partial(score_recording, recording, methods, warm_up_s),
            recording.group,
            recording.files,
        )
        for recording in read_suite(path, settings)
    ]


def waveform_jobs(folder: Path) -> list[ScoringJob]:
    """Returns a job for each annotated .npz waveform. All of them have the folder's name."""
    return [
        ScoringJob(folder.name, partial(score_waveform, path)) for path in waveform_files(folder)
    ]


def run_all(runs: Sequence[Callable[[], Result]], processes: int) -> list[Result]:
    """Calls each of `runs` with `processes` at a time, and returns the results in order.

    The calls must be picklable. A progress bar is shown on a terminal.
    """
    progress = partial(tqdm, total=len(runs), unit="run", disable=None, leave=False)
    if processes == 1 or len(runs) < 2:
        return list(progress(map(_run, runs)))
    with ProcessPoolExecutor(processes, get_context("spawn"), use_one_thread) as pool:
        return list(progress(pool.map(_run, runs)))


def run_jobs(jobs: Sequence[ScoringJob], processes: int) -> Results:
    """Runs the jobs, `processes` at a time, and joins the scores of those with one name."""
    scores = run_all([job.run for job in jobs], processes)
    grouped = defaultdict(list)
    for job, by_method in zip(jobs, scores, strict=True):
        grouped[job.name].append(by_method)
    return {name: combined(runs) for name, runs in grouped.items()}


def combined(runs: Sequence[dict[str, Score]]) -> dict[str, Score]:
    """Joins the scores of several runs, method by method."""
    methods = dict.fromkeys(method for run in runs for method in run)
    return {
        method: Score.joined(run[method] for run in runs if method in run) for method in methods
    }


def by_group(jobs: Sequence[ScoringJob], results: Results) -> Results:
    """Joins the results of each group's members. Jobs without a group are left out."""
    members: dict[str, dict[str, dict[str, Score]]] = defaultdict(dict)
    for job in jobs:
        if job.group:
            members[job.group][job.name] = results[job.name]
    return {group: combined(list(runs.values())) for group, runs in members.items()}


def rows_of(results: Results, *, total: bool = True) -> list[Row]:
    """Returns a table row for each input and method, and with `total` the rows for `all` too."""
    named = list(results.items())
    if total and len(named) > 1:
        named.append(("all", combined(list(results.values()))))
    return [
        (name, method, score.figures())
        for name, scores in named
        for method, score in scores.items()
    ]


def _run(run: Callable[[], Result]) -> Result:
    return run()
