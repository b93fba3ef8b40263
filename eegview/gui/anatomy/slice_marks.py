"""The lines and dots over a slice: VOIs, the head model, contacts, fiducials and the cursor."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from eegview.anatomy.outlines import mask_outline, surface_outline
from eegview.core.arrays import Floats
from eegview.gui import theme
from eegview.gui.anatomy.slice_frame import SliceFrame
from eegview.gui.drawing import draw_segments, draw_text, set_font_size
from eegview.gui.models.scene import Scene
from eegview.gui.models.toolbox import FIDUCIALS
from eegview.gui.models.workbench import Workbench
from eegview.report import colours
from eegview.report.slicing import head_outlines
from eegview.study.anatomy_items import Ecog
from eegview.study.intracranial import potentials_at
from eegview.study.vois import mask_of

_CROSSHAIR_GAP = 7
_NEAR_MM = 3.0


def draw_anatomy(painter: QPainter, frame: SliceFrame, bench: Workbench, scene: Scene) -> None:
    plane, level_mm, toolbox = frame.plane, frame.level_mm, bench.toolbox
    if scene.head and bench.viewing.look.head_model == "surfaces":
        for surface, colour in head_outlines(scene.head):
            draw_segments(painter, frame.pixels(surface_outline(surface, plane, level_mm)), colour)
    for voi in scene.vois:
        mask = toolbox.live if toolbox.live and voi == toolbox.voi else mask_of(voi)
        outline = frame.pixels(mask_outline(mask, plane, level_mm))
        for shift in (0, 0.7):  # twice, since Qt is slow with wide pens
            draw_segments(painter, outline + shift, colours.VOIS[voi.kind])
    if scene.result and scene.frame and (region := scene.result.finding.confidence):
        draw_segments(
            painter, frame.pixels(surface_outline(region.surface, plane, level_mm)), "white"
        )
    if toolbox.tool == "outline" and toolbox.path_mm:
        painter.setPen(QColor("white"))
        painter.drawPolyline([frame.pixel_of(point_mm) for point_mm in toolbox.path_mm])
    if scene.contacts:
        for contact, rgb in zip(scene.contacts, contact_colours(bench, scene), strict=True):
            _draw_dot(painter, frame, np.array(contact.position_mm), QColor(*rgb), contact.name)
    placement = bench.sensors.placement
    if bench.viewing.look.surface == "scalp" and placement and placement.head is scene.head:
        for name, point_mm in placement.fiducials_mm.items():
            _draw_dot(painter, frame, np.array(point_mm), QColor("#56b4e9"), FIDUCIALS[name])


def contact_colours(bench: Workbench, scene: Scene) -> list[list[int]]:
    ecog = bench.document.study.get(Ecog, Ecog.id) if bench.document.study else None
    potentials_uv = potentials_at(ecog, scene.contacts, bench.selection.latency_s)
    return colours.contact_colours(potentials_uv, bench.viewing.look.ecog_threshold).tolist()


def draw_crosshair(painter: QPainter, area: QRectF, at: QPointF) -> None:
    x, y, gap = at.x(), at.y(), _CROSSHAIR_GAP
    painter.setPen(theme.translucent(theme.CROSSHAIR, 150))
    painter.drawLines(
        [
            QLineF(area.left() + 16, y, x - gap, y),
            QLineF(x + gap, y, area.right() - 16, y),
            QLineF(x, area.top(), x, y - gap),
            QLineF(x, y + gap, x, area.bottom()),
        ]
    )


def _draw_dot(
    painter: QPainter, frame: SliceFrame, point_mm: Floats, colour: QColor, name: str
) -> None:
    if abs(point_mm[frame.plane.normal] - frame.level_mm) <= _NEAR_MM:
        at, radius = frame.pixel_of(point_mm), max(1.8 * frame.scale, 3)
        painter.setPen(QPen(QColor("white"), 1))
        painter.setBrush(colour)
        painter.drawEllipse(at, radius, radius)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        set_font_size(painter, 10)
        draw_text(painter, at.x(), at.y() - radius - 6, name, "white")
