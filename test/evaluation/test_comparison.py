from math import nan

from respiration_ros.evaluation.comparison import comparison_page
from respiration_ros.evaluation.scoring import Score
from respiration_ros.evaluation.verdicts import Verdict


def rows_of(group, **scores):
    page = comparison_page("respiration evaluate", {}, {}, {group: scores})
    lines = [line for line in page.splitlines() if line.startswith(f"| {group}")]
    return [[cell.strip() for cell in line.split("|")[2:-1]] for line in lines]


def test_the_error_is_of_the_same_seconds_as_the_shares():
    verdicts = [Verdict.RIGHT, Verdict.RIGHT, Verdict.WRONG, Verdict.SILENT]
    fused = Score(verdicts=verdicts, errors=[0, 1, 5, nan], pairs=[(15, 15, 1)])
    silent = Score(verdicts=[Verdict.SILENT], errors=[nan])
    assert rows_of("adult", fused=fused, rqi=silent) == [
        ["50% / 25%", "0% / 0%"],
        ["2.00 (75%)", "no rate"],
    ]


def test_a_group_without_a_reference_has_no_error():
    assert rows_of("cabin", fused=Score(verdicts=[Verdict.UNCHECKED])) == [["0% / 0%"]]
