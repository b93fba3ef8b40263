"""Overwriting a few places of a file, for property tests of its reader."""

from contextlib import contextmanager

from hypothesis import strategies as st

TEXTS = [b"\n", b"-1", b"0", b"99999999999", b"nan", b"1e999", b",", b";", b'"', b"="]
INTEGERS = [b"\xff\xff\xff\x7f", b"\x7f\xff\xff\xff", b"\xff\xff\xff\xf0", b"\0\0\0\0"]
PIECES = st.binary(min_size=1, max_size=4) | st.sampled_from(TEXTS + INTEGERS)


@contextmanager
def damaged(path, data, places=None):
    """`data` is Hypothesis's, and `places` the first and last offset. It is whole afterwards."""
    whole = path.read_bytes()
    content, offsets = bytearray(whole), st.integers(*places or (0, len(whole) - 1))
    for offset, piece in data.draw(st.lists(st.tuples(offsets, PIECES), min_size=1, max_size=3)):
        content[offset : offset + len(piece)] = piece
    path.write_bytes(content)
    try:
        yield
    finally:
        path.write_bytes(whole)
