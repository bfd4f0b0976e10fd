from respiration_ros.core.records.status import AlertKind
from respiration_ros.evaluation.alerts import alerts_table


def test_left_behind_is_prompt_within_fifteen_seconds():
    runs = [[(AlertKind.LEFT_BEHIND, 15)], [(AlertKind.LEFT_BEHIND, 16)], [(AlertKind.APNEA, 30)]]
    row = alerts_table(("cabin", alerts) for alerts in runs).splitlines()[-1]
    cells = [cell.strip() for cell in row.strip("|").split("|")]
    assert cells == ["cabin", "3", "2", "1", "15.5, 16.0", "1 apnea"]
