import pytest

import plotcnn
from plotcnn.core.layout import Layout
from plotcnn.live.events import Events
from plotcnn.readers.markers.marker_table import read_marker_table

WIDE = "ABCDEFG/HIJKLMN/OPQRSTU/VWXYZ12"


def codes(events, *markers):
    for marker in markers:
        events.hear(0, marker)
    return [event.codes for event in events.waiting]


def test_the_columns_of_a_wide_matrix_however_they_are_counted():
    assert codes(Events(Layout.matrix(WIDE)), "col 5", "row 4", "col 7", "col 1") == [(9,), (4,), (11,), (5,)]
    assert codes(Events(Layout.matrix(WIDE)), "col 5", "col 11") == [(5,), (11,)]
    assert codes(Events(Layout.matrix(WIDE, columns_first=True)), "row 1", "col 2", "row 4") == [(8,), (2,), (11,)]


def test_bci_essentials_markers_wait_until_their_first_number_shows():
    assert codes(Events(Layout.matrix("ABCD")), "p300,m,4,-1,1,2") == []
    assert codes(Events(Layout.matrix("ABCD")), "p300,m,4,-1,1,2", "p300,m,4,-1,0,3") == [(2, 3), (1, 4)]
    assert codes(Events(Layout.matrix("ABCD")), "p300,s,4,-1,2", "p300,s,4,-1,4") == [(2,), (4,)]


def test_a_marker_table_and_a_marker_that_nobody_knows(tmp_path):
    (tmp_path / "t.csv").write_text("marker,code,class\n101,1,\n3,2,\nblink,,ignore\n")
    events = Events(Layout.matrix("AB/CD"), read_marker_table("t.csv"))
    with pytest.warns(plotcnn.PlotcnnWarning, match="marker 'zap' is no flash.*Expected: flash/7") as warnings:
        assert codes(events, "S101", "blink", "zap", "3", "zap") == [(1,), (2,)]
    assert len(warnings) == 1
