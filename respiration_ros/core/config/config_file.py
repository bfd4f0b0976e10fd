"""Reads a ROS parameter file, or the same keys with nothing around them."""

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
_OF_THE_DASHBOARD = ("anonymize", "dashboard_address", "dashboard_port")
_OWNED_BY_ROS = ("use_sim_time", "qos_overrides", "start_type_description_service")


@dataclass(frozen=True)
class _Repeated:
    """Stands for the value of a key that is given twice, which other nodes' keys may be."""

    key: str
    line: int


class _TextLoader(yaml.BaseLoader):
    """Keeps scalars as text, so that a zone named `no` or `01` stays so."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        mapping, seen = super().construct_mapping(node, deep), set()
        for key, _ in node.value:
            if key.value in seen:
                mapping[key.value] = _Repeated(key.value, key.start_mark.line + 1)
            seen.add(key.value)
        return mapping


def load_settings(path: str | Path) -> Settings:
    """The settings in a configuration file; those it leaves out keep their defaults."""
    ours, _ = read_parameters(find_config(path))
    return Settings().updated(ours)


def find_config(given: str | Path) -> Path:
    """A file of the user's, or else the shipped one of that name, such as `cabin`."""
    if (path := Path(given).expanduser()).exists() and not path.is_dir():
        return path
    installed = Path(__file__).with_name("presets")
    folder = installed if installed.is_dir() else Path(__file__).parents[3] / "config"
    presets = {one.stem: one for one in sorted(folder.glob("*.yaml"))}
    if found := presets.get(str(given).removeprefix("config/").removesuffix(".yaml")):
        return found
    raise RespirationError(
        f"The file {given} does not exist. Give a YAML file, or one of: {', '.join(presets)}."
    )


def read_parameters(
    path: Path, *, namespace: str | None = None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The file's checked parameters: ours, and those that belong to ROS itself.

    Given our nodes' `namespace`, the file may be a whole robot's, with no section for them.
    """
    text = read_text(path)
    try:
        values, ros = split_parameters(_merged(_parsed(text), namespace))
        settings = Settings().updated(values)
    except RespirationError as error:
        raise RespirationError(f"{path}: {error}") from None
    return {name: getattr(settings, name) for name in values}, ros


def split_parameters(given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Ours, with ROS's dotted zone names nested again, and those that belong to ROS itself."""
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
    return name.startswith(_OWNED_BY_ROS)


def is_foreign(name: str) -> bool:
    """Whether a parameter is for other nodes: it is not ours, not ROS's and no typing error."""
    return not (is_owned_by_ros(name) or near_miss(name.split(".")[0], [*PARAMETERS, "zones"]))


def flat_parameters(settings: Settings) -> dict[str, Any]:
    """Every setting as a ROS parameter."""
    values = {name: getattr(settings, name) for name in PARAMETERS}
    for zone in settings.zones:
        values[f"zones.{zone.name}.region"] = ",".join(map(str, zone.region))
        values[f"zones.{zone.name}.watch"] = zone.watch
        for key in ("rate_low_bpm", "rate_high_bpm"):
            values[f"zones.{zone.name}.{key}"] = getattr(zone, key)
    return values


def parameter_file_text(values: Mapping[str, Any], zones: Sequence[Zone]) -> str:
    entries = {
        zone.name: {"region": ",".join(map(str, zone.region)), "watch": zone.watch}
        | {key: limit for key in ("rate_low_bpm", "rate_high_bpm") if (limit := getattr(zone, key))}
        for zone in zones
    }
    section = {**values, **({"zones": entries} if entries else {})}
    return yaml.safe_dump({"/**": {_SECTION: section}}, sort_keys=False, allow_unicode=True)


def _parsed(text: str) -> dict[str, Any]:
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


def _merged(document: dict[str, Any], namespace: str | None) -> dict[str, Any]:
    is_for_ros = _has_section(document)
    sections = list(_sections(document, "")) if is_for_ros else [("", document)]
    ours = [(path, entries) for path, entries in sections if _is_ours(path)]
    # A robot may have a dashboard of its own, with parameters such as `width`.
    ours += [
        (path, own)
        for path, entries in sections
        if _node_name(path) == "dashboard"
        if (own := {key: value for key, value in entries.items() if key in _OF_THE_DASHBOARD})
    ]
    if namespace is not None and is_for_ros:
        here = [(path, entries) for path, entries in ours if _reaches(path, namespace)]
        # A file that is ours alone may have been written for another namespace.
        is_shared = len(ours) < len(sections) or any(is_foreign(k) for _, v in ours for k in v)
        ours = here if is_shared else ours
    if not ours and namespace is None:
        raise unknown_name("node", _node_name(sections[0][0]), ("/**", *NODE_NAMES))
    shared: dict[str, Any] = {}
    named: dict[str, Any] = {}
    for path, entries in ours:
        values = named if _node_name(path) in (*NODE_NAMES, "dashboard") else shared
        for key, value in entries.items():
            name = key if "." in key else key.strip().lower()
            if is_for_ros and is_foreign(name):
                continue
            _refuse_repeated(value)
            if values.setdefault(name, value) != value:
                raise RespirationError(
                    f"{name} has two values. The nodes share one set of parameters; give each "
                    "camera a file of its own."
                )
    return {
        name: "" if value in ("null", "~") else value for name, value in (shared | named).items()
    }


def _reaches(path: str, namespace: str) -> bool:
    """Whether a section's path, which may have wildcards, names nodes of this namespace."""
    *folders, node = path.strip("/").split("/")
    pattern = "/".join(["", *folders, "*" * (node == "**")]).replace("**/", "*")
    return not folders or any(
        fnmatch(f"{one.rstrip('/')}/", pattern) for one in (namespace, "/respiration")
    )


def _is_ours(path: str) -> bool:
    """A robot's parameter file may also hold sections for its other nodes."""
    node = _node_name(path)
    if not node or any(fnmatch(name, node) for name in NODE_NAMES):
        return True
    if "*" not in node and near_miss(node, NODE_NAMES):
        raise unknown_name("node", node, ("/**", *NODE_NAMES))
    return False


def _node_name(key: str) -> str:
    return key.rsplit("/", 1)[-1].lower()


def _refuse_repeated(value: Any) -> None:
    if isinstance(value, _Repeated):
        raise RespirationError(
            f"line {value.line}: the key {value.key!r} is given twice. Keep one."
        )
    for inner in value.values() if isinstance(value, dict) else ():
        _refuse_repeated(inner)


def _has_section(tree: Any) -> bool:
    return isinstance(tree, dict) and any(
        key.lower() == _SECTION or _has_section(value) for key, value in tree.items()
    )


def _sections(tree: dict[str, Any], path: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for key, value in tree.items():
        if isinstance(value, _Repeated):
            if _is_ours(path if key.lower() == _SECTION else key):
                _refuse_repeated(value)
        elif key.lower() == _SECTION:
            if value and not isinstance(value, dict):
                raise RespirationError(f"{_SECTION} must hold lines of `name: value`.")
            yield path, value or {}
        elif _has_section(value):
            yield from _sections(value, f"{path}/{key.strip('/')}")
        else:
            raise RespirationError(f"{key!r} stands outside {_SECTION}. Indent it under that key.")
