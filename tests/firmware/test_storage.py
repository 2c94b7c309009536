import shutil
from pathlib import Path

import pytest

from provebox.device import RawPass
from provebox_hil.virtual.chip import Chip, ChipReset
from provebox_hil.virtual.runtime import installed


@pytest.fixture
def chip(tmp_path):
    with installed(Chip(tmp_path)) as chip:
        yield chip


@pytest.fixture
def storage(chip):
    from provebox_firmware import storage

    return storage


@pytest.fixture
def journal_type(chip):
    from provebox_firmware.journal import Journal

    return Journal


def entry(index, session="s"):
    return {"session": session, "index": index, "timing": {"t2": 1000 + index}}


def cut_power(chip, after_bytes, write):
    chip.flash.cut_after_bytes = after_bytes
    try:
        write()
    except ChipReset:
        chip.boot()
        return True
    chip.flash.cut_after_bytes = None
    return False


@pytest.mark.parametrize("earlier_saves", [0, 1, 2, 3])
def test_a_cut_at_any_byte_leaves_the_old_content_or_the_new(chip, storage, earlier_saves):
    for after_bytes in range(100):
        storage.remove("name")
        old = None
        for number in range(earlier_saves):
            storage.save("name", 1, {"gain": number})
            old = (1, {"gain": number})
        if not cut_power(chip, after_bytes, lambda: storage.save("name", 2, {"gain": 99})):
            break
        assert storage.load("name") in (old, (2, {"gain": 99}))
    assert after_bytes > 20
    assert storage.load("name") == (2, {"gain": 99})


def test_cut_after_cut_never_touches_the_good_copy(chip, storage):
    storage.save("name", 1, "good")
    for _ in range(3):
        assert cut_power(chip, 5, lambda: storage.save("name", 1, "bad"))
    assert storage.load("name") == (1, "good")


def test_a_flipped_bit_is_not_read_as_data(storage):
    storage.save("name", 1, 1234)
    path = Path(storage.FOLDER, "name.a")
    path.write_bytes(path.read_bytes().replace(b"1234", b"1235"))
    assert storage.load("name") is None


def test_the_journal_survives_a_reset_in_order(journal_type):
    journal = journal_type()
    for index in range(12):
        journal.add(entry(index))
        journal.write()
    journal.acknowledge("s", 0)
    journal.acknowledge("s", 0)
    journal.write()
    after = journal_type()
    after.add(entry(0, "later"))
    assert (len(after), after.oldest(None), after.oldest("later")) == (
        12,
        entry(1),
        entry(0, "later"),
    )


def test_a_cut_in_the_journal_costs_only_the_pass_not_yet_reported(chip, storage, journal_type):
    journal = journal_type()
    journal.add(entry(0))
    journal.write()
    journal.add(entry(1))
    assert cut_power(chip, 30, journal.write)
    after = journal_type()
    after.write()
    assert (len(after), after.oldest("s")) == (1, entry(0))
    assert len(storage.names("pass-")) == 1


def test_a_later_format_is_left_alone(storage, journal_type):
    storage.save("pass-00000001", 2, "unknown")
    journal = journal_type()
    journal.add(entry(0))
    journal.write()
    assert len(journal) == 1
    assert storage.load("pass-00000001") == (2, "unknown")


def test_a_journal_of_format_1_opens(storage, journal_type):
    shutil.copytree(Path(__file__).parent / "stored" / "journal-1", storage.FOLDER)
    raw = RawPass.from_json(journal_type().oldest(None))
    assert raw.pulses == pytest.approx(1000 * 0.5, abs=1e-4)
    assert set(raw.loops) >= {"loop1", "loop4"}
