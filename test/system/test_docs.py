import re

import pytest
from support.clips import ROOT

from respiration_ros import pipeline
from respiration_ros.core.config.settings import PARAMETERS
from respiration_ros.core.records.cures import cure_for
from respiration_ros.core.records.reasons import Rhythm, View, Visibility

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("respiration_ros/weights/*.md")]


def parameter_row(name, definition):
    allowed = ", ".join(map(str, definition.choices)) or " to ".join(
        f"{limit:g}" for limit in definition.limits or ()
    )
    default = str(definition.default).lower() if definition.default != "" else '""'
    nodes = ", ".join(definition.nodes)
    return f"| `{name}` | `{default}` | {allowed} | {nodes} | {definition.description} |"


def test_the_parameter_table_is_the_definitions():
    page = (ROOT / "docs/nodes.md").read_text()
    table = page.split("## Parameters")[1].split("\n## ")[0]
    assert [line for line in table.splitlines() if line.startswith("| `")] == [
        parameter_row(*entry) for entry in PARAMETERS.items()
    ]


def test_the_public_names_are_listed():
    page = (ROOT / "docs/interfaces.md").read_text()
    assert [name for name in pipeline.__all__ if f"`{name}" not in page] == []


def test_every_reason_has_a_cure():
    page = (ROOT / "docs/troubleshooting.md").read_text()
    words = [one.value for one in (*View, *Visibility, *Rhythm) if one.value]
    assert words and [one for one in words if f"`{one}`" not in page] == []
    assert all(map(cure_for, words))


def test_every_hazard_names_tests_that_exist():
    hazards = (ROOT / "docs/hazards.md").read_text().split("\n### ")[1:]
    assert hazards
    for hazard in hazards:
        cited = re.findall(r"\[`(test_\w+)`\]\(\.\./([^)]+)\)", hazard)
        assert cited and all(f"def {name}(" in (ROOT / path).read_text() for name, path in cited)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_modules_that_a_page_names_exist(page):
    named = re.findall(r"`(\w+/[\w/]+\.py)`", page.read_text())
    folders = (ROOT, ROOT / "respiration_ros")
    assert [name for name in named if not any((one / name).exists() for one in folders)] == []


def test_only_the_tests_know_where_the_real_recordings_are():
    sources = [*ROOT.glob("respiration_ros/**/*.py"), *ROOT.glob("scripts/*.*"), ROOT / "run"]
    assert [path for path in PAGES + sources if "../shared" in path.read_text()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
