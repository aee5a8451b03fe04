import os
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpufractal.errors import InputError
from gpufractal.formats.pictures import embedded_scene
from gpufractal.formats.text import decode_text, read_text

UNMARKED = ["utf-8", "utf-16-le", "utf-16-be"]
MARKED = [*UNMARKED, "utf-32-le", "utf-32-be"]


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.text(st.characters(categories=["L", "N", "P", "S"]), max_size=8), max_size=4),
    st.sampled_from([("\ufeff", name) for name in MARKED] + [("", name) for name in UNMARKED]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "\x1a", "\x1a\r\n", "\x1a\x1a\0\0"]),
)
def test_unicode_round_trips(comments, form, newline, ending):
    mark, encoding = form
    text = "[system]\n" + "".join(f"depth = 3 # {comment}\n" for comment in comments)
    assert decode_text((mark + text.replace("\n", newline) + ending).encode(encoding)) == text


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"", ""),
        (b"H\xe9non \x96 z\xb2", "Hénon – z²"),
        (b"\xe9\x81", "é\x81"),
        ("a = 1".encode("utf-16") + b"\x1a", "a = 1"),
        (b"a\x1b\tb\x0c", "a\x1b\tb\x0c"),
    ],
)
def test_old_files(data, text):
    assert decode_text(data) == text


@pytest.mark.parametrize(
    "data",
    [
        bytes(100),
        b"GIF89a\x10\0\x10\0\x80\0\0",
        b"\xff\xfea\0b",
        random.Random(0).randbytes(999).replace(b"\0", b""),
    ],
    ids=["zeros", "gif", "half a character", "noise"],
)
def test_binary_data_is_refused_by_name(tmp_path, data):
    (tmp_path / "a.toml").write_bytes(data)
    with pytest.raises(InputError, match=r"a\.toml.*not text"):
        read_text(tmp_path / "a.toml")


def test_the_limit(tmp_path):
    (tmp_path / "a").write_text("12345")
    assert read_text(tmp_path / "a", limit=5) == "12345"
    with pytest.raises(InputError, match="larger than 4 bytes"):
        read_text(tmp_path / "a", limit=4)


@pytest.mark.parametrize("read", [read_text, embedded_scene])
@pytest.mark.parametrize(
    ("name", "message"),
    [("absent", "no such file"), (".", "folder"), ("a\0", "not a file name"), ("x" * 999, "xx'")],
    ids=["missing", "folder", "null", "long"],
)
def test_unreadable_paths(tmp_path, read, name, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path / name)


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/fd")
def test_looking_for_a_picture_does_not_drain_a_pipe():
    reader, writer = os.pipe()
    os.write(writer, b"a = 1")
    os.close(writer)
    try:
        assert embedded_scene(f"/dev/fd/{reader}") is None
        assert read_text(f"/dev/fd/{reader}") == "a = 1"
    finally:
        os.close(reader)
