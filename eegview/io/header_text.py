"""Text in the headers of recordings, which seldom say how it is encoded."""


def decode_text(stored: bytes) -> str:
    """What is not valid UTF-8 is taken as Latin-1, in Windows' extension of it where that fits."""
    for encoding in ("utf-8", "cp1252"):
        try:
            return stored.decode(encoding)
        except UnicodeDecodeError:
            continue
    return stored.decode("latin-1")
