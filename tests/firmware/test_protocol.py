import random
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from provebox_firmware import protocol
from provebox_firmware.protocol import REPLY, REQUEST, FrameReader, encode, with_check

values = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**63), 2**63) | st.text(max_size=20),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=6,
)
frames = st.tuples(
    st.integers(0, protocol.SEQUENCE_SPAN - 1),
    st.sampled_from(["status", "ok", "refused"]),
    st.dictionaries(st.text(max_size=8), values, max_size=4),
)
marks = st.sampled_from([REQUEST, REPLY])


def test_a_frame_is_as_the_reference_gives_it():
    text = b'>7 ack {"session":"ab","index":0}'
    assert encode(REQUEST, 7, "ack", {"session": "ab", "index": 0}) == (
        b"\n" + text + b"*%08x\n" % zlib.crc32(text)
    )


@given(marks, frames)
def test_no_byte_of_a_frame_is_a_control_character(mark, frame):
    assert min(encode(mark, *frame).strip(b"\n")) >= 0x20


@given(marks, st.lists(st.tuples(st.binary(max_size=80), frames), max_size=4), st.integers(1, 70))
def test_frames_are_found_among_noise_however_the_stream_is_cut(mark, parts, size):
    stream = b"".join(noise + encode(mark, *frame) for noise, frame in parts)
    reader = FrameReader(mark, 4096)
    found = [f for at in range(0, len(stream), size) for f in reader.feed(stream[at : at + size])]
    assert found == [frame for _, frame in parts]


@pytest.mark.parametrize("mark", [REQUEST, REPLY])
def test_a_damaged_frame_is_never_taken_for_another(mark):
    chance = random.Random(1)
    sent = (41, "permit", {"session": "0123456789abcdef", "passes": 10})
    for _ in range(10_000):
        data = bytearray(encode(mark, *sent))
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(data))
            data[at : at + chance.randint(0, 3)] = chance.randbytes(chance.randint(0, 3))
        assert all(frame == sent for frame in FrameReader(mark, 200).feed(bytes(data)))


@given(marks, st.binary(max_size=40) | st.text(max_size=40).map(str.encode))
def test_nonsense_with_a_good_check_does_not_raise(mark, text):
    for prefix in (b"", b"1 status "):
        for _, name, fields in FrameReader(mark, 400).feed(
            with_check(mark + prefix + text) + b"\n"
        ):
            assert isinstance(name, str)
            assert isinstance(fields, dict)


@pytest.mark.parametrize(
    "text", [b"1 ok []", b"-1 ok {}", b"16777216 ok {}", b"1 ok \xff", b"1 ok " + b"[" * 30_000]
)
def test_a_malformed_frame_is_counted_and_dropped(text):
    reader = FrameReader(REPLY, protocol.LONGEST_REPLY)
    assert reader.feed(with_check(REPLY + text) + b"\n") == []
    assert reader.rejected == 1


def test_an_echo_of_a_request_is_no_reply():
    assert FrameReader(REPLY, 100).feed(encode(REQUEST, 1, "ok", {})) == []


def test_an_endless_line_takes_bounded_memory():
    reader = FrameReader(REQUEST, 100)
    for _ in range(100):
        reader.feed(b"x" * 1000)
    assert len(reader._line) <= 101
    assert reader.feed(encode(REQUEST, 1, "status", {})) == [(1, "status", {})]


def test_sequence_numbers_wrap():
    last = protocol.SEQUENCE_SPAN - 1
    assert protocol.is_newer(0, last)
    assert not protocol.is_newer(last, 0)
    assert not protocol.is_newer(5, 5)
