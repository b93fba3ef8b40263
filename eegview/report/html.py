"""A report as one HTML file that loads nothing."""

import base64
from collections.abc import Sequence
from html import escape

from eegview.core.resources import resource
from eegview.report.blocks import Block, Picture, Table, Text

_TAGS = {"title": "h1", "heading": "h2"}


def html_of(blocks: Sequence[Block]) -> bytes:
    page = resource("report.html").read_text(encoding="utf-8")
    return page.replace("{body}", "\n".join(map(_element, blocks))).encode(errors="replace")


def _element(block: Block) -> str:
    if isinstance(block, Text):
        tag = _TAGS.get(block.style, "p")
        return f'<{tag} class="{block.style}">{escape(block.text)}</{tag}>'
    if isinstance(block, Table):
        rows = (
            "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
            for index, row in enumerate(block.rows)
            for tag in ["td" if index else "th"]
        )
        return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"
    if isinstance(block, Picture):
        source, caption = base64.b64encode(block.png).decode(), escape(block.caption)
        image = f'<img src="data:image/png;base64,{source}" alt="{caption}">'
        return f"<figure>{image}<figcaption>{caption}</figcaption></figure>"
    return "<hr>"
