"""Reads and writes configuration: a ROS parameter file, or plain YAML with the same keys."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import yaml

from respiration_ros.core.config.settings import NODE_NAMES, PARAMETERS, Settings
from respiration_ros.core.config.spelling import near_miss
from respiration_ros.core.config.text_file import read_text
from respiration_ros.core.config.zones import Zone
from respiration_ros.core.errors import RespirationError, unknown_name

_SECTION = "ros__parameters"
_DASHBOARD_PARAMETERS = ("anonymize", "dashboard_address", "dashboard_port")
_OWNED_BY_ROS = ("use_sim_time", "qos_overrides", "start_type_description_service")


@dataclass(frozen=True)
class _DuplicateKey:
    """Stands in for the value of a key that is given twice.

    The error is put off until the key is known to be ours, because the sections of a robot's other
    nodes may repeat keys.
    """

    key: str
    line: int


class _TextLoader(yaml.BaseLoader):
    """Keeps scalars as text, so that a zone named `no` or `01` keeps its name."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        mapping, seen = super().construct_mapping(node, deep), set()
        for key, _ in node.value:
            if key.value in seen:
                mapping[key.value] = _DuplicateKey(key.value, key.start_mark.line + 1)
            seen.add(key.value)
        return mapping


def load_settings(path: str | Path) -> Settings:
    """Reads Settings from a YAML file, or from a shipped one by name, such as `cabin`.

    Parameters that the file leaves out keep their defaults. A bad file raises RespirationError.
    """
    ours, _ = read_parameters(find_config(path))
    return Settings().updated(ours)


def find_config(given: str | Path) -> Path:
    """Returns the path of the user's file, or else of the shipped file of that name."""
    if (path := Path(given).expanduser()).exists() and not path.is_dir():
        return path
    installed = Path(__file__).with_name("presets")
    folder = installed if installed.is_dir() else Path(__file__).parents[3] / "config"
    presets = {preset.stem: preset for preset in sorted(folder.glob("*.yaml"))}
    if found := presets.get(str(given).removeprefix("config/").removesuffix(".yaml")):
        return found
    raise RespirationError(
        f"The file {given} does not exist. Give a YAML file, or one of: {', '.join(presets)}."
    )


def read_parameters(
    path: Path, *, namespace: str | None = None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Reads and checks a file. Returns our parameters and those of ROS itself, each by name.

    Only the parameters that the file gives are returned. If our nodes' `namespace` is given, the
    file may be that of a whole robot, and need not have a section for them.
    """
    text = read_text(path)
    try:
        values, ros = split_parameters(_merge_sections(_parse_yaml(text), namespace))
        settings = Settings().updated(values)
    except RespirationError as error:
        raise RespirationError(f"{path}: {error}") from None
    return {name: getattr(settings, name) for name in values}, ros


def split_parameters(given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Splits parameters into ours and those of ROS itself.

    ROS flattens the zones into names such as `zones.bed.region`; these are nested again.
    """
    ours: dict[str, Any] = {}
    ros: dict[str, Any] = {}
    zones: dict[str, Any] = {}
    for name, value in given.items():
        if is_owned_by_ros(name):
            ros[name] = value
        elif name.startswith("zones."):
            zone, _, key = name.removeprefix("zones.").rpartition(".")
            zones.setdefault(zone or key, {})[key if zone else "region"] = value
        else:
            ours[name] = value
    nested = ours.get("zones")
    if zones:
        ours["zones"] = {**nested, **zones} if isinstance(nested, dict) else zones
    return ours, ros


def is_owned_by_ros(name: str) -> bool:
    """Whether ROS itself declares this parameter, as it does `use_sim_time`."""
    return name.startswith(_OWNED_BY_ROS)


def is_for_other_nodes(name: str) -> bool:
    """Whether a parameter is meant for other nodes: not ours, not ROS's and not a typing error."""
    return not (is_owned_by_ros(name) or near_miss(name.split(".")[0], [*PARAMETERS, "zones"]))


def flat_parameters(settings: Settings) -> dict[str, Any]:
    """Returns every setting by its ROS name, with the zones as `zones.NAME.KEY`."""
    values = {name: getattr(settings, name) for name in PARAMETERS}
    for zone in settings.zones:
        values[f"zones.{zone.name}.region"] = ",".join(map(str, zone.region))
        values[f"zones.{zone.name}.watch"] = zone.watch
        for key in ("rate_low_bpm", "rate_high_bpm"):
            values[f"zones.{zone.name}.{key}"] = getattr(zone, key)
    return values


def parameter_file_text(values: Mapping[str, Any], zones: Sequence[Zone]) -> str:
    """Returns the YAML of a ROS parameter file that gives these values and zones to every node."""
    entries = {
        zone.name: {"region": ",".join(map(str, zone.region)), "watch": zone.watch}
        | {key: limit for key in ("rate_low_bpm", "rate_high_bpm") if (limit := getattr(zone, key))}
        for zone in zones
    }
    section = {**values, **({"zones": entries} if entries else {})}
    return yaml.safe_dump({"/**": {_SECTION: section}}, sort_keys=False, allow_unicode=True)


def _parse_yaml(text: str) -> dict[str, Any]:
    try:
        document = yaml.load(text, _TextLoader) or {}
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"line {mark.line + 1}: " if mark else ""
        problem = getattr(error, "problem", None) or "it is not text"
        raise RespirationError(f"{where}{problem}. Correct the YAML; indent with spaces.") from None
    if not isinstance(document, dict):
        raise RespirationError("expected lines of `name: value`. See the files in config/.")
    return document


def _our_sections(
    document: dict[str, Any], namespace: str | None
) -> list[tuple[str, dict[str, Any]]]:
    """Returns the node path and the entries of each section that applies to our nodes."""
    is_for_ros = _has_section(document)
    sections = list(_sections(document, "")) if is_for_ros else [("", document)]
    ours = [(path, entries) for path, entries in sections if _is_our_section(path)]
    # A robot may have a node called `dashboard` of its own, with parameters such as `width`. So
    # only the parameters that are particular to our dashboard are taken from such a section.
    ours += [
        (path, own)
        for path, entries in sections
        if _node_name(path) == "dashboard"
        if (own := {key: value for key, value in entries.items() if key in _DASHBOARD_PARAMETERS})
    ]
    if namespace is not None and is_for_ros:
        # A file that is ours alone may have been written for another namespace, and still applies.
        is_shared = len(ours) < len(sections) or any(
            is_for_other_nodes(key) for _, entries in ours for key in entries
        )
        if is_shared:
            ours = [section for section in ours if _matches_namespace(section[0], namespace)]
    if not ours and namespace is None:
        raise unknown_name("node", _node_name(sections[0][0]), ("/**", *NODE_NAMES))
    return ours


def _merge_sections(document: dict[str, Any], namespace: str | None) -> dict[str, Any]:
    """Returns one set of parameters. A section that names a node overrides a wildcard's."""
    is_for_ros = _has_section(document)
    shared: dict[str, Any] = {}
    named: dict[str, Any] = {}
    for path, entries in _our_sections(document, namespace):
        values = named if _node_name(path) in (*NODE_NAMES, "dashboard") else shared
        for key, value in entries.items():
            name = key if "." in key else key.strip().lower()
            if is_for_ros and is_for_other_nodes(name):
                continue
            _refuse_duplicates(value)
            if values.setdefault(name, value) != value:
                raise RespirationError(
                    f"{name} has two values. The nodes share one set of parameters; give each "
                    "camera a file of its own."
                )
    return {
        name: "" if value in ("null", "~") else value for name, value in (shared | named).items()
    }


def _matches_namespace(path: str, namespace: str) -> bool:
    """Whether a section's path, which may have wildcards, names this namespace or the default."""
    *folders, node = path.strip("/").split("/")
    pattern = "/".join(["", *folders, "*" if node == "**" else ""]).replace("**/", "*")
    return not folders or any(
        fnmatch(f"{name.rstrip('/')}/", pattern) for name in (namespace, "/respiration")
    )


def _is_our_section(path: str) -> bool:
    """Whether a section is for our nodes, and not for a robot's others. Refuses a misspelt one."""
    node = _node_name(path)
    if not node or any(fnmatch(name, node) for name in NODE_NAMES):
        return True
    if "*" not in node and near_miss(node, NODE_NAMES):
        raise unknown_name("node", node, ("/**", *NODE_NAMES))
    return False


def _node_name(key: str) -> str:
    return key.rsplit("/", 1)[-1].lower()


def _refuse_duplicates(value: Any) -> None:
    if isinstance(value, _DuplicateKey):
        raise RespirationError(
            f"line {value.line}: the key {value.key!r} is given twice. Keep one."
        )
    for inner in value.values() if isinstance(value, dict) else ():
        _refuse_duplicates(inner)


def _has_section(tree: Any) -> bool:
    return isinstance(tree, dict) and any(
        key.lower() == _SECTION or _has_section(value) for key, value in tree.items()
    )


def _sections(tree: dict[str, Any], path: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yields the node path and the entries of each `ros__parameters` section."""
    for key, value in tree.items():
        if isinstance(value, _DuplicateKey):
            if _is_our_section(path if key.lower() == _SECTION else key):
                _refuse_duplicates(value)
        elif key.lower() == _SECTION:
            if value and not isinstance(value, dict):
                raise RespirationError(f"{_SECTION} must hold lines of `name: value`.")
            yield path, value or {}
        elif _has_section(value):
            yield from _sections(value, f"{path}/{key.strip('/')}")
        else:
            raise RespirationError(f"{key!r} stands outside {_SECTION}. Indent it under that key.")
