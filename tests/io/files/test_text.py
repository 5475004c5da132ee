import os

import pytest

from rbd.errors import InputError, LimitError
from rbd.io.files.text import LARGEST_FILE, decode, read_text

RUSSIAN = "Name;Rate\nТранзистор;2,16E-05\nРезистор;2,3E-06\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_unicode_needs_no_guess(encoding, line_end):
    assert decode(RUSSIAN.replace("\n", line_end).encode(encoding)) == (RUSSIAN, ())


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (RUSSIAN, "cp1251"),
        (RUSSIAN, "koi8-r"),
        (RUSSIAN, "cp866"),
        (RUSSIAN.upper(), "cp1251"),
        ("name,p\nЩуп,0.9\nЭВМ,0.9\nБП,0.5", "cp1251"),
        ("name,p\nА,0.9\nБ,0.9", "cp1251"),
        ("name,p\nД1,0.9\nД2,0.9", "cp1251"),
        ("name,p\nKühlgebläse,0.9\nStößel,0.8", "cp1252"),
        ("name,p\npompe à eau,0.9\nvanne d’arrêt,0.8", "cp1252"),
        ("name,rate\nA,2·10^-3 – “old”", "cp1252"),
        ("名前,故障率\n冷却水ポンプ,0.001\n主蒸気隔離弁,0.002\n非常用ディーゼル発電機,0.003\n", "cp932"),
    ],
)
def test_a_code_page_is_guessed_and_told(text, encoding):
    decoded = decode(text.encode(encoding))
    assert decoded.text == text
    assert "encoding=" in decoded.notes[0]


def test_the_option_overrides_the_guess():
    assert decode("Łódź".encode("cp1250"), "cp1250") == ("Łódź", ())


@pytest.mark.parametrize(
    ("data", "encoding", "said"),
    [
        (b"a\n\xff", "utf-8", ":2: byte 0xFF"),
        (b"a", "martian", "unknown encoding"),
        (b"a", "hex", "unknown encoding"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0\0", None, "not a text file"),
    ],
)
def test_what_cannot_be_decoded(data, encoding, said):
    with pytest.raises(InputError, match=said):
        decode(data, encoding)


def test_missing_files_folders_and_the_limit(tmp_path):
    (tmp_path / "plant.yaml").write_text("x" * 100)
    with pytest.raises(InputError, match=r"did you mean 'plant\.yaml'"):
        read_text(tmp_path / "plant.yml")
    with pytest.raises(InputError):
        read_text(tmp_path)
    os.truncate(tmp_path / "plant.yaml", LARGEST_FILE + 1)
    with pytest.raises(LimitError):
        read_text(tmp_path / "plant.yaml")


def test_one_stray_byte_does_not_turn_utf8_into_a_code_page():
    text, notes = decode("Zürich, Köln, Genève, Malmö\n".encode() + "Zürich".encode("cp1252"))
    assert (text, len(notes)) == ("Zürich, Köln, Genève, Malmö\nZürich", 1)


def test_a_name_with_its_accent_written_both_ways_is_one_name():
    assert decode("p\u00fcmp -> pu\u0308mp -> e\u0301".encode()).text == "p\u00fcmp -> p\u00fcmp -> e\u0301"
