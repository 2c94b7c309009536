import hashlib

import pytest

from provebox.errors import DeviceError, InputError
from provebox_hil.emulated import image

GOOD = b"the pinned image"


@pytest.fixture(autouse=True)
def no_network(monkeypatch, tmp_path):
    monkeypatch.delenv("PROVEBOX_UF2", raising=False)
    monkeypatch.setenv("PROVEBOX_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(image, "SHA256", hashlib.sha256(GOOD).hexdigest())
    monkeypatch.setattr(image, "URL", (tmp_path / "site.uf2").as_uri())
    monkeypatch.setitem(image.SOURCES, "package-index", lambda: b"something else")


def test_it_is_downloaded_once_and_again_if_the_cache_is_damaged(write):
    site = write("site.uf2", GOOD)
    image.find_image().write_bytes(b"damaged")
    assert image.find_image().read_bytes() == GOOD
    site.unlink()
    assert image.find_image().read_bytes() == GOOD


def test_the_package_index_stands_in_for_a_site_that_sends_something_else(write, monkeypatch):
    write("site.uf2", b"a proxy's login page")
    monkeypatch.setitem(image.SOURCES, "package-index", lambda: GOOD)
    assert image.find_image().read_bytes() == GOOD


def test_without_a_good_source_nothing_is_kept_and_the_remedy_is_given(tmp_path):
    with pytest.raises(DeviceError, match=r"(?s)package-index: its SHA-256.*set PROVEBOX_UF2"):
        image.find_image()
    assert not (tmp_path / "cache").exists()


def test_the_users_own_image_comes_first(write, monkeypatch):
    own = write("own.uf2", b"another release")
    monkeypatch.setenv("PROVEBOX_UF2", str(own))
    assert image.find_image() == own
    own.unlink()
    with pytest.raises(InputError, match="PROVEBOX_UF2 names"):
        image.find_image()
