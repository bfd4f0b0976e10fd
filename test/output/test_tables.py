from respiration_ros.output.tables import csv_line


def test_text_that_looks_like_a_formula_is_escaped_and_a_negative_number_is_not():
    assert csv_line([" =A1", "-bed", "bed", -1.5, True]) == "' =A1,'-bed,bed,-1.5,true\n"
