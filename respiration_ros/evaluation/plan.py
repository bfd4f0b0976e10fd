"""Works out what to evaluate, and runs it."""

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

# Scores by name and then by method.
Results = dict[str, dict[str, Score]]
Result = TypeVar("Result")


@dataclass(frozen=True)
class ScoringJob:
    name: str  # tasks of one name are scored together
    run: Callable[[], dict[str, Score]]
    group: str = ""
    files: tuple[Path, ...] = ()  # that a suite names, and that no output may replace


def scenes_named(names: Sequence[str]) -> list[str]:
    """`names` are scenes, groups of scenes, or `all`."""
    sets = (
        {"all": list(SCENES)}
        | {name: list(group) for name, group in GROUPS.items()}
        | {name: [name] for name in SCENES}
    )
    for name in set(names) - sets.keys():
        raise unknown_name("scene or group", name, sets)
    return list(dict.fromkeys(scene for name in names for scene in sets[name]))


def scene_tasks(
    names: Sequence[str],
    seeds: Sequence[int],
    settings: Settings,
    methods: Sequence[str],
    warm_up_s: float = WARM_UP_S,
) -> list[ScoringJob]:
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


def recording_tasks(
    reference_path: Path,
    sources: Sequence[str],
    settings: Settings,
    methods: Sequence[str],
    warm_up_s: float = WARM_UP_S,
) -> list[ScoringJob]:
    """Files that the reference names lie beside it, unless `sources` says where."""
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
        ScoringJob(one.name, partial(score_recording, one, methods, warm_up_s))
        for one in recordings
    ]


def suite_tasks(
    path: Path, settings: Settings, methods: Sequence[str], warm_up_s: float = WARM_UP_S
) -> list[ScoringJob]:
    return [
        ScoringJob(
            one.name, partial(score_recording, one, methods, warm_up_s), one.group, one.files
        )
        for one in read_suite(path, settings)
    ]


def waveform_tasks(folder: Path) -> list[ScoringJob]:
    return [
        ScoringJob(folder.name, partial(score_waveform, path)) for path in waveform_files(folder)
    ]


def run_all(runs: Sequence[Callable[[], Result]], jobs: int) -> list[Result]:
    progress = partial(tqdm, total=len(runs), unit="run", disable=None, leave=False)
    if jobs == 1 or len(runs) < 2:
        return list(progress(map(_run, runs)))
    with ProcessPoolExecutor(jobs, get_context("spawn"), use_one_thread) as pool:
        return list(progress(pool.map(_run, runs)))


def run_tasks(tasks: Sequence[ScoringJob], jobs: int) -> Results:
    scores = run_all([task.run for task in tasks], jobs)
    grouped = defaultdict(list)
    for task, by_method in zip(tasks, scores, strict=True):
        grouped[task.name].append(by_method)
    return {name: combined(runs) for name, runs in grouped.items()}


def combined(runs: Sequence[dict[str, Score]]) -> dict[str, Score]:
    methods = dict.fromkeys(method for run in runs for method in run)
    return {
        method: Score.joined(run[method] for run in runs if method in run) for method in methods
    }


def by_group(tasks: Sequence[ScoringJob], results: Results) -> Results:
    members: dict[str, dict[str, dict[str, Score]]] = defaultdict(dict)
    for task in tasks:
        if task.group:
            members[task.group][task.name] = results[task.name]
    return {group: combined(list(runs.values())) for group, runs in members.items()}


def rows_of(results: Results, *, total: bool = True) -> list[Row]:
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
