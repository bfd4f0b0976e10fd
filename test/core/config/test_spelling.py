import pytest

from respiration_ros.core.config.spelling import near_miss


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("apnea_s", "apnea_s"),
        (" Apnea-S", "apnea_s"),
        ("apnoea_s", "apnea_s"),
        ("lopp", "loop"),  # one wrong letter in four
        ("lamp", ""),
        ("rate", ""),  # a word of its own, however like `rotate`
        ("namespaces", "namespace"),
        ("use_namespace", ""),
        ("", ""),
    ],
)
def test_a_typing_error_is_told_from_another_name(typed, meant):
    assert near_miss(typed, ["apnea_s", "loop", "rotate", "namespace"]) == meant
