"""What a report is made of, whether it becomes PDF or HTML. All text is plain."""

import io
from dataclasses import dataclass
from typing import Literal

from PIL.Image import Image


@dataclass(frozen=True)
class Text:
    text: str
    style: Literal["title", "heading", "finding", "body", "small"] = "body"


@dataclass(frozen=True)
class Table:
    rows: list[list[str]]
    """The first is the heading."""


@dataclass(frozen=True)
class Picture:
    image: Image
    caption: str

    @property
    def png(self) -> bytes:
        stream = io.BytesIO()
        self.image.save(stream, "png", compress_level=3)
        return stream.getvalue()


@dataclass(frozen=True)
class NewPage:
    pass


Block = Text | Table | Picture | NewPage
