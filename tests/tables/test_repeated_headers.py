from lineshare.importing.files import read_file


def test_rows_below_repeated_headers_are_read_with_a_warning_that_says_how_to_drop_them():
    table = b"Task,Station,Time (s)\na,1,5\nb,2,6\nTask,Station,Time (s)\nc,2,7\n"
    both, first = (read_file(table, "t.csv", options).line() for options in ({}, {"skip_rows": "4-5"}))
    assert (both.total_time, first.total_time) == (18, 11)
    assert any("below row 4" in warning and "skip_rows" in warning for warning in both.warnings)
