import pytest

from provebox.errors import InputError
from provebox_hil.recordings import read_recording

LOGIC_2 = """Time [s],Channel 0,Channel 1,Channel 2
0.000000000,0,1,0
0.000010042,1,1,0
0.000015000,1,1,1
1.000020000,0,0,1
1.000030000,0,0,1
"""
LOGIC_1 = """Time[s], Channel 0, Channel 1
-0.500000000000000, 0, 1
-0.499989958000000, 1, 1
0.500020000000000, 0, 0
0.500030000000000, 0, 0
"""
TIME_OF_DAY = """Time [s],Channel 0,Channel 1
2026-03-03T23:59:59.999990000+01:00,0,1
2026-03-04T00:00:00.000000042+01:00,1,1
2026-03-04T00:00:01.000010000+01:00,0,0
2026-03-04T00:00:01.000020000+01:00,0,0
"""
NAMES = {"meter": "Channel 0", "detector": "channel1"}


@pytest.mark.parametrize(
    "content",
    [
        LOGIC_2,
        LOGIC_1,
        TIME_OF_DAY,
        LOGIC_2.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        LOGIC_2.replace(",", "\t").encode("utf-16"),
        "Prover 3, Tuesday\n\n" + LOGIC_2.replace("0.000010042", "1.0042E-05") + ",,,\n",
        "time (ms),Channel 0,Channel 1\n0,0,1\n0.010042,1,1\n1000.02,0,0\n1000.03,0,0",
    ],
    ids=range(7),
)
def test_every_export_gives_the_same_edges(write, content):
    recording = read_recording(write("digital.csv", content), NAMES)
    assert recording.initial == {"meter": 0, "detector": 1}
    assert list(recording.changes()) == [
        (10_042, "meter", 1),
        (1_000_020_000, "meter", 0),
        (1_000_020_000, "detector", 0),
    ]
    assert recording.duration_ns == 1_000_030_000


def test_a_loop_must_be_in_milliamps_as_an_analogue_channel_is_in_volts(write):
    with pytest.raises(InputError, match=r"column in \[mA\]"):
        read_recording(write("a.csv", "Time [s],loop1\n0,0.6\n"))
    assert read_recording(write("a.csv", "Time [s],loop1 [mA]\n0,12\n")).initial == {"loop1": 12}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LOGIC_2.replace("1,1,1", "3.3,1,1"), "line 4: meter is '3.3', not 0 or 1"),
        (LOGIC_2.replace("0.000015000", "0.000005"), "line 4: time runs backwards"),
        (LOGIC_2.replace("0.000015000", "1e999999"), "line 4: '1e999999' is not a time"),
        (LOGIC_2.replace("0.000015000", "0,000015000"), "line 4: 5 cells"),
        (LOGIC_2 + "1.1,0", "line 7: 2 cells"),
        (LOGIC_2.replace(" [s]", ""), "line 1: the time column needs its unit"),
        ("Time[s],Channel 0,Time[s],Channel 1\n", "line 1: .* a time column for each channel"),
    ],
    ids=range(7),
)
def test_a_fault_names_the_file_the_line_and_the_cause(write, content, message):
    with pytest.raises(InputError, match=rf"bad\.csv, {message}"):
        read_recording(write("bad.csv", content), NAMES)
