import os

import pytest

from rbd.errors import InputError
from rbd.io.files.output import write_whole


def test_text_is_utf8_and_replaces_what_was_there(tmp_path):
    (path := tmp_path / "out.txt").write_text("something longer")
    write_whole(path, "λ\n")
    assert path.read_bytes() == b"\xce\xbb\n"
    assert os.listdir(tmp_path) == ["out.txt"]


def test_an_input_is_safe_under_any_name(tmp_path):
    (model := tmp_path / "m.yaml").write_text("model")
    os.link(model, tmp_path / "alias.yaml")
    with pytest.raises(InputError, match="not written over"):
        write_whole(tmp_path / "alias.yaml", "x", [None, model])
    assert model.read_text() == "model"


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "out.txt").write_text("old")
    monkeypatch.setattr(os, "replace", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_whole(path, "new")
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["out.txt"])


@pytest.mark.parametrize(("name", "said"), [("", "is a folder"), ("missing/out.txt", "no folder")])
def test_places_that_take_no_file(tmp_path, name, said):
    with pytest.raises(InputError, match=said):
        write_whole(tmp_path / name, "x")
