"""What is drawn with the traces: marks, candidates, the file's notes, and measurements."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from eegview.gui import theme
from eegview.gui.browser.paper import Paper
from eegview.gui.drawing import draw_text, draw_upright
from eegview.report.wording import short_number
from eegview.study.items import Mark, MarkedAtom

_MOST_NOTES = 60


def draw_marks(painter: QPainter, paper: Paper, moving: Mark | None) -> None:
    """Under the traces, so that a mark never hides its spike."""
    bench, page, area = paper.bench, paper.page, paper.area
    study, selection = bench.document.study, bench.selection
    assert study is not None
    colours, titles = theme.group_colours(study.groups), {g.id: g.title for g in study.groups}
    captions = []
    for mark in study.marks_between(page.start_s, page.stop_s):
        mark = moving if moving and moving.id == mark.id else mark
        colour, is_selected = colours[mark.group_id], mark.id == selection.mark_id
        margin = 0 if mark.duration_s else 7 if is_selected else 3
        alpha = 20 if mark.is_dropped else 70 if is_selected else 45
        painter.fillRect(
            paper.band(mark.time_s, mark.stop_s, margin), theme.translucent(colour, alpha)
        )
        for time_s in {mark.time_s, mark.stop_s}:
            if page.start_s <= time_s <= page.stop_s:
                draw_upright(painter, paper.x_of(time_s), area, colour, dashed=mark.is_dropped)
        title = titles[mark.group_id] + " (dropped)" * mark.is_dropped
        captions.append((paper.band(mark.time_s, mark.stop_s, 1).center().x(), title, colour))
    for proposal in bench.review.proposals:
        if page.start_s <= proposal.time_s < page.stop_s:
            x, is_current = paper.x_of(proposal.time_s), proposal == bench.review.proposal
            for edge in (x - 12, x + 12):
                draw_upright(painter, edge, area, theme.now.proposal, dashed=True)
            if is_current:
                band = paper.band(proposal.time_s, proposal.time_s, 12)
                painter.fillRect(band, theme.translucent(theme.now.proposal, 28))
                captions.insert(0, (x, f"{proposal.channel}? Y or X", theme.now.proposal))
            else:
                captions.append((x, "?", theme.now.proposal))
    _draw_captions(painter, captions, area.top() - 8)
    for marked in study.all(MarkedAtom):
        if page.start_s <= marked.atom.time_s < page.stop_s:
            x = paper.x_of(marked.atom.time_s)
            draw_text(painter, x, area.top() + 5, "◆", colours.get(marked.group_id, theme.now.ink))
    _draw_notes(painter, paper)
    average = bench.group_average.average
    for peak_s in average.event_times_s if average and selection.pane == "Source" else ():
        if page.start_s <= peak_s + selection.latency_s < page.stop_s:
            x = paper.x_of(peak_s + selection.latency_s)
            draw_upright(painter, x, area, theme.now.cursor, dashed=True)


def _draw_notes(painter: QPainter, paper: Paper) -> None:
    captions = []
    for note in paper.page.annotations[:_MOST_NOTES]:
        x = paper.x_of(note.time_s)
        draw_upright(painter, x, paper.area, theme.translucent(theme.now.faint, 90), dashed=True)
        text = painter.fontMetrics().elidedText(note.text, Qt.TextElideMode.ElideRight, 220)
        captions.append(
            (x + 3 + painter.fontMetrics().horizontalAdvance(text) / 2, text, theme.now.ink)
        )
    _draw_captions(painter, captions, paper.area.bottom() - 6)


def _draw_captions(painter: QPainter, captions: list[tuple[float, str, str]], y: float) -> None:
    """One that would run into an earlier one is left out."""
    taken: list[tuple[float, float]] = []
    for x, text, colour in captions:
        half = painter.fontMetrics().horizontalAdvance(text) / 2 + 2
        x = min(x, painter.viewport().width() - half)
        if all(abs(x - other) >= half + other_half for other, other_half in taken):
            taken.append((x, half))
            draw_text(painter, x, y, text, colour)


def draw_measure(painter: QPainter, paper: Paper) -> None:
    pointer, page, area = paper.bench.pointer, paper.page, paper.area
    titles = [trace.title for trace in page.shown.traces]
    if span := pointer.span:
        band = paper.band(span.start_s, span.stop_s)
        painter.fillRect(band, theme.translucent(theme.now.accent, 35))
        length_s = span.stop_s - span.start_s
        length = f"{length_s:.2f} s" if length_s >= 1 else f"{1000 * length_s:.0f} ms"
        text = f"{length} ({short_number(1 / max(length_s, 1e-6))} Hz)"
        if span.trace in titles:
            row = titles.index(span.trace)
            cut = [stretch.cut(span.start_s, span.stop_s).data[row] for stretch in page.stretches]
            if (values := np.concatenate([[], *cut])).size:
                text += f", {span.trace}: {_amount(paper, row, np.ptp(values))} peak to peak"
        _draw_readout(painter, paper, band.left(), area.top() + 9, text)
        keys = "A artefact · D discharge · T atoms · Esc"
        _draw_readout(painter, paper, band.left(), area.top() + 25, keys)
    elif (time_s := pointer.time_s) is not None and pointer.row < len(titles):
        draw_upright(painter, paper.x_of(time_s), area, theme.translucent(theme.now.ink, 60))
        text = page.time_text(time_s, 3)
        for stretch in page.stretches:
            if stretch.start_s <= time_s < stretch.stop_s:
                value = stretch.data[pointer.row, np.argmin(np.abs(stretch.times_s - time_s))]
                text += f", {titles[pointer.row]}: {_amount(paper, pointer.row, value)}"
        _draw_readout(painter, paper, paper.x_of(time_s) + 4, area.bottom() + 9, text)


def _amount(paper: Paper, row: int, value: float) -> str:
    recording, trace = paper.bench.document.recording, paper.page.shown.traces[row]
    assert recording is not None
    channel = recording.channels[int(np.abs(trace.weights).argmax())]
    unit = {"mag": "fT", "grad": "fT/cm"}.get(channel.kind, channel.header_unit)
    return f"{short_number(float(value))} {'µV' if channel.is_voltage else unit}"


def _draw_readout(painter: QPainter, paper: Paper, x: float, y: float, text: str) -> None:
    width = painter.fontMetrics().horizontalAdvance(text) + 8
    x = max(min(x, paper.area.right() - width), 0)
    painter.fillRect(QRectF(x, y - 8, width, 16), theme.translucent(theme.now.ink, 225))
    draw_text(painter, x + 4, y, text, theme.now.paper, "left")
