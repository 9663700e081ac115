"""Where compiled code is kept, and that an old or broken copy is never used."""

import numba
import pytest

from hybridsize.model import compiling


def halved(x):
    return x / 2


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(compiling.platformdirs, "user_cache_path", lambda name: tmp_path / "cache" / name)
    return tmp_path / "cache"


def test_it_is_kept_in_the_users_cache_folder_under_a_short_path(home):
    assert compiling.kept_on_disk(halved)(3.0) == 1.5
    (kept,) = home.rglob("*.nbc")
    assert len(rf"C:\Users\a long name of a user\AppData\Local\{kept.relative_to(home)}.tmp.{'0' * 32}") < 259


def test_other_code_or_another_variant_has_another_folder(home, monkeypatch):
    compiling.kept_on_disk(halved)(3.0)
    compiling.kept_on_disk(halved, "another")(3.0)
    monkeypatch.setattr(compiling, "_CODE", b"an upgrade")
    compiling.kept_on_disk(halved)(3.0)
    assert len({path.parent for path in home.rglob("*.nbc")}) == 3


def test_with_no_folder_that_can_be_written_it_still_runs(home):
    home.write_text("a file, so that no folder can be made here")
    assert compiling.kept_on_disk(halved)(3.0) == 1.5
    assert numba.config.CACHE_DIR == ""


def test_a_cache_that_was_cut_short_is_made_again(home):
    compiling.kept_on_disk(halved)(3.0)
    for path in home.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:30])
    assert compiling.kept_on_disk(halved)(3.0) == 1.5
