import contextlib
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from provebox.errors import InputError, StorageError
from provebox_hil.generator.scenario import Detectors, Loop, Meter, MeterB, Prover, Scenario
from provebox_hil.generator.timeline import Timeline
from provebox_hil.recordings import parse_wire_names, read_recording, write_vcd

HEADER = """$timescale 1 us $end
$scope module prover $end
$var wire 1 m meter $end
$var wire 1 d detector $end
$upscope $end
$enddefinitions $end
"""
PLAIN = HEADER + "#0\n0m\n1d\n#10\n1m\n#20\n0m\n0d\n#30\n"
INITIAL = {"meter": 0, "detector": 1}
CHANGES = [(10_000, "meter", 1), (20_000, "meter", 0), (20_000, "detector", 0)]

PULSEVIEW = """META samplerate: 24000000
$date Tue Mar  3 09:15:00 2026 $end
$version libsigrok 0.5.2 $end
$comment
  Acquisition with 3/8 channels at 24 MHz
$end
$timescale 100 ps $end
$scope module libsigrok $end
$var wire 1 ! D0 $end
$var wire 1 " Ball switch $end
$var wire 1 # D2 $end
$upscope $end
$enddefinitions $end
#0 0! 1" 0#
#100000 1! 1#
#200000 0! 0"
#300000
"""

SIMULATOR = """$timescale
\t10fs
$end
$scope module bench $end
$var reg 1 $ meter $end
$var reg 8 % count [7:0] $end
$var real 1 & speed $end
$scope module dut $end
$var wire 1 $ meter $end
$var wire 1 #1 Detector [0:0] $end
$upscope $end
$upscope $end
$enddefinitions $end
$dumpvars x$ bxxxxxxxx % r0 & z#1 $end
#500000000
0$
H#1
#1000000000
b1 $
b101 %
$comment a note, with 1$ in it $end
#1500000000
$dumpoff x$ x#1 $end
#1600000000
$dumpon 1$ 1#1 $end
0#1
1#1
#2000000000
0$ 0#1 r1.5e3 &
#3000000000
"""


def contents(path, names=None):
    recording = read_recording(path, names)
    return dict(recording.initial), list(recording.changes()), recording.duration_ns


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        SIMULATOR,
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", " ").strip(),
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        ("$comment at 20 °C $end\n" + PLAIN).encode("cp1252"),
        ("$date\n" + "\n" * 9000 + "$end\n" + PLAIN),
        PLAIN.replace("1 us", "10us").replace("0\n", "\n").replace("#\n", "#0\n"),
        PLAIN.replace("#0", "#00").replace("#", "#70"),
        PLAIN.replace("#20\n", "#15\n1m\n#20\n"),
    ],
    ids=range(13),
)
def test_every_way_of_writing_it_gives_the_same_edges(write, content):
    assert contents(write("a.vcd", content)) == (INITIAL, CHANGES, 30_000)


def test_other_names_go_through_a_mapping(write):
    names = parse_wire_names(["meter=D0", "detector = ball switch"])
    assert contents(write("a.vcd", PULSEVIEW), names) == (INITIAL, CHANGES, 30_000)


def test_a_scope_tells_two_signals_of_one_name_apart(write):
    second = "$scope module spare $end $var wire 1 n meter $end $upscope $end $enddef"
    path = write("a.vcd", PLAIN.replace("$enddef", second).replace("1d", "1d 1n"))
    with pytest.raises(InputError, match=r"any of prover\.meter, spare\.meter"):
        read_recording(path)
    assert read_recording(path, {"meter": "spare.meter"}).initial["meter"] == 1


def test_one_of_two_detector_lines_can_be_taken_as_the_only_one(write):
    path = write("a.vcd", PLAIN.replace("detector", "detector1"))
    with pytest.raises(InputError, match="--wire detector=detector1"):
        read_recording(path)
    wires = read_recording(path, {"detector": "detector1"}).wires
    assert [wire for wire in wires if wire.startswith("detector")] == ["detector"]


def test_times_round_to_the_nearest_nanosecond(write):
    text = HEADER.replace("1 us", "1 ps") + "#0 0m 1d #1499 1m #2500 0m"
    assert [change[0] for change in contents(write("a.vcd", text))[1]] == [1, 3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("#20", "#5"), "line 12: time runs backwards"),
        (PLAIN.replace("#20", "#2.5"), "line 12: '#2.5' is not a time"),
        (PLAIN.replace("#30", "#" + "9" * 30), "line 15: a recording may last 24 hours"),
        (PLAIN.replace("0d", "0q"), "line 14: '0q' changes a signal that no .var declares"),
        (PLAIN.replace("0d", "hello?"), "line 14: 'hello.'"),
        (PLAIN.replace("0d", "b10 d"), "line 14: detector is '10'"),
        (PLAIN + "1", "line 16: .* cut short"),
        (PLAIN.replace("$timescale 1 us $end", ""), "line 6: the header has no .timescale"),
        (PLAIN.replace("1 us", "1 furlong"), "line 1: .timescale '1furlong'"),
        (PLAIN.replace("meter $end", "meter"), "line 3: .var has no .end"),
        (PLAIN[:70], "line 3: .var has no .end"),
        (PLAIN.replace("1 m meter", "4 m meter"), "'meter' is 4 bits wide"),
        (PLAIN.replace("d detector", "d loop1"), "loop1 must be a real variable"),
        (HEADER + "#0 0m xd #9", "detector never has a known value"),
        (PULSEVIEW, "it has 'D0', 'Ball switch', 'D2'.*--wire meter=D0"),
        (b"PK\x03\x04 a zip", "export it as VCD"),
        (b"", "neither a VCD file nor"),
    ],
    ids=range(17),
)
def test_a_fault_names_the_file_the_line_and_the_cause(write, content, message):
    with pytest.raises(InputError, match=rf"bad\.vcd.*{message}"):
        read_recording(write("bad.vcd", content))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["D0"], "as meter=D0"),
        (["metre=D0"], "did you mean 'meter'"),
        (["meter=D7"], "no channel is named 'D7'"),
        (["meter=D0", "meter=D2"], "already 'D0'"),
        (["meter=D0", "detector=D0"], "cannot be both"),
    ],
)
def test_a_bad_mapping_is_explained(write, options, message):
    with pytest.raises(InputError, match=message):
        read_recording(write("a.vcd", PULSEVIEW), parse_wire_names(options))


@settings(max_examples=200)
@given(st.integers(0, len(SIMULATOR)), st.integers(0, 12), st.text("$#01xbr. \n[end", max_size=6))
def test_damage_is_read_or_refused_but_never_crashes(tmp_path, start, length, junk):
    path = tmp_path / "a.vcd"
    path.write_text(SIMULATOR[:start] + junk + SIMULATOR[start + length :])
    with contextlib.suppress(InputError):
        times = [change[0] for change in read_recording(path).changes()]
        assert times == sorted(times)


def test_what_is_written_reads_back(tmp_path):
    timeline = Timeline(
        Scenario(
            meter=Meter(jitter=0.02),
            meter_b=MeterB(),
            detectors=Detectors(bounces=2),
            loops={"loop3": Loop(12.5, ramp_to_mA=13.5, ramp_time_s=0.04)},
        )
    )
    write_vcd(tmp_path / "a.vcd", timeline)
    initial, changes, duration_ns = contents(tmp_path / "a.vcd")
    assert (initial, duration_ns) == (timeline.initial, timeline.duration_ns)
    assert sorted(changes) == sorted(timeline.changes())


def test_a_folder_that_is_not_there_is_an_error(tmp_path):
    with pytest.raises(StorageError, match="cannot write"):
        write_vcd(tmp_path / "no" / "a.vcd", Timeline(Scenario()))


def test_memory_does_not_grow_with_the_recording(tmp_path):
    path = tmp_path / "a.vcd"
    write_vcd(path, Timeline(Scenario(meter=Meter(10_000), prover=Prover(pass_time_s=0.7))))
    tracemalloc.start()
    edges = sum(1 for _ in read_recording(path).changes())
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert edges > 20_000
    assert peak_bytes < 8 * edges
