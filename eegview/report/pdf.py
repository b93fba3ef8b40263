"""A report as PDF."""

import io
import re
from collections.abc import Sequence
from functools import cache
from html import escape
from typing import Any

import numpy as np
from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from eegview.core.resources import package_file
from eegview.report.blocks import Block, NewPage, Picture, Table, Text

_MARGIN = 42
_WIDTH = A4[0] - 2 * _MARGIN - 12
_TALLEST = A4[1] - 2 * _MARGIN - 70
_STYLES = {
    "title": ("Bold", 17, "#1f6fb2", 0),
    "heading": ("Bold", 11.5, "#1f6fb2", 10),
    "finding": ("Bold", 12.5, "#20262e", 4),
    "body": ("Plain", 9, "#20262e", 2),
    "small": ("Plain", 7.5, "#59636f", 2),
    "cell": ("Plain", 7, "#20262e", 0),
    "column": ("Bold", 7, "#20262e", 0),
}


def pdf_of(blocks: Sequence[Block], footer: str) -> bytes:
    def number(canvas: Any, document: Any) -> None:
        canvas.setFont("Plain", 7)
        canvas.drawString(_MARGIN + 6, 24, _printable(f"{footer} · page {document.page}"))

    stream = io.BytesIO()
    margins = {f"{edge}Margin": _MARGIN for edge in ("left", "right", "top", "bottom")}
    document = platypus.SimpleDocTemplate(
        stream, pagesize=A4, title="EEG source imaging", **margins
    )
    parts = [_flowable(block) for block in blocks]
    # The first page must stand alone, so it shrinks rather than spills.
    first = next((index for index, b in enumerate(blocks) if isinstance(b, NewPage)), len(blocks))
    front = platypus.KeepInFrame(_WIDTH, _TALLEST + 55, parts[:first], mode="shrink")
    document.build([front, *parts[first:]], onFirstPage=number, onLaterPages=number)
    return stream.getvalue()


def unprintable(blocks: Sequence[Block]) -> str:
    """The characters that the font lacks."""
    texts = [b.text for b in blocks if isinstance(b, Text)]
    texts += [cell for b in blocks if isinstance(b, Table) for row in b.rows for cell in row]
    return "".join(sorted({c for c in "".join(texts) if c > " " and ord(c) not in _glyphs()}))


def _flowable(block: Block) -> Any:
    if isinstance(block, Text):
        return _paragraph(block.text, block.style)
    if isinstance(block, Table):
        cells = [
            [_paragraph(c, "cell" if n else "column") for c in row]
            for n, row in enumerate(block.rows)
        ]
        widths = np.array([_wanted_width(column) for column in zip(*block.rows, strict=True)])
        lines = [
            ("LINEBELOW", (0, 0), (-1, -1), 0.3, "#c5cad1"),
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ]
        lines += [(f"{edge}PADDING", (0, 0), (-1, -1), 2) for edge in ("LEFT", "RIGHT")]
        shares = (widths / widths.sum() * _WIDTH).tolist()
        return platypus.Table(cells, shares, style=lines, repeatRows=1, splitInRow=1, spaceAfter=6)
    if isinstance(block, Picture):
        scale = min(_WIDTH / block.image.width, _TALLEST / block.image.height)
        image = platypus.Image(io.BytesIO(block.png), *(scale * side for side in block.image.size))
        padding = [(f"{edge}PADDING", (0, 0), (-1, -1), 0) for edge in ("LEFT", "RIGHT")]
        return platypus.Table(
            [[[image, _paragraph(block.caption, "small")]]], _WIDTH, style=padding
        )
    return platypus.PageBreak()


def _wanted_width(column: Sequence[str]) -> float:
    longest_word = max((len(word) for word in column[0].split()), default=0)
    return max(min(max(map(len, column[1:]), default=0), 26), longest_word + 1) + 1.5


def _paragraph(text: str, style: str) -> Any:
    font, size, colour, before = _STYLES[style]
    look = ParagraphStyle(style, fontName=font, fontSize=size, leading=1.3 * size, textColor=colour)
    look.spaceBefore, look.spaceAfter, look.keepWithNext = before, 2, style == "heading"
    return platypus.Paragraph(
        re.sub(r"\r?\n", "<br/>", escape(_printable(text), quote=False)), look
    )


def _printable(text: str) -> str:
    return "".join(c if c in "\n\t" or ord(c) in _glyphs() else "□" for c in text.replace("\r", ""))


@cache
def _glyphs() -> frozenset[int]:
    """Also registers the fonts."""
    for name, file in (("Plain", "DejaVuSans"), ("Bold", "DejaVuSans-Bold")):
        font = TTFont(name, str(package_file("matplotlib", f"mpl-data/fonts/ttf/{file}.ttf")))
        pdfmetrics.registerFont(font)
    return frozenset(font.face.charToGlyph)
