"""The cortex in 3D. Slow to import, so the window loads it in the background."""

import numpy as np
import pyvista
from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QWidget
from pyvistaqt import QtInteractor
from vtkmodules.vtkRenderingCore import vtkBillboardTextActor3D, vtkCellPicker

from eegview.core.arrays import as_point
from eegview.gui import theme
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import column, observe_lazily
from eegview.report import colours

VIEWS = {
    "Left": ((-1, 0, -0.15), (0, 0, 1)),
    "Right": ((1, 0, -0.15), (0, 0, 1)),
    "Above": ((0, 0, 1), (0, 1, 0)),
    "Below": ((0, 0, -1), (0, 1, 0)),
    "Front": ((0, 1, 0), (0, 0, 1)),
    "Back": ((0, -1, 0), (0, 0, 1)),
}
_CLICK_PIXELS = 4


class CortexView(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._scene, self._selection = bench.scene, bench.selection
        self.plotter = QtInteractor(self, auto_update=False, multi_samples=0)
        self.plotter.set_background("black")
        self.plotter.enable_parallel_projection()
        self.plotter.setAcceptDrops(False)
        self.plotter.installEventFilter(self)
        self.setLayout(column(self.plotter))
        self._pressed_at = QPointF()
        self._is_open = True
        self._show_head()
        self._scene.head_changed.connect(self._show_head)
        self._selection.result_changed.connect(self._face_result)
        changes = self._scene.frame_changed, self._selection.position_changed
        self._refresh_soon = observe_lazily(self, self._refresh, *changes)
        self._refresh_soon.start()

    def look_from(self, view: str) -> None:
        direction, up = VIEWS[view]
        centre_mm = np.array(self._mesh.center)
        self.plotter.camera_position = [centre_mm + 500 * np.array(direction), centre_mm, up]
        self._fit()
        self.plotter.renderer.ResetCameraClippingRange()
        self._render()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        narrowness = max(self.height() / max(self.width(), 1), 1)
        self.plotter.camera.parallel_scale = 0.37 * self._mesh.length * narrowness

    def shut_down(self) -> None:
        self._is_open = False
        self.plotter.close()

    def _show_head(self) -> None:
        head = self._scene.head
        assert head is not None
        self.plotter.clear_actors()
        self._plain = colours.cortex_colours(head.sulcal_depth)
        self._mesh = pyvista.PolyData.from_regular_faces(
            head.cortex.vertices_mm, head.cortex.triangles
        )
        self._mesh.point_data["colours"] = self._plain.copy()
        self._mesh.point_data.active_normals = head.cortex.vertex_normals
        self._cortex = self.plotter.add_mesh(
            self._mesh, scalars="colours", rgb=True, ambient=0.25, diffuse=0.8, culling="back"
        )
        self._cortex.prop.interpolation = "gouraud"
        self._marker = self.plotter.add_mesh(
            pyvista.Sphere(radius=3.5, theta_resolution=12, phi_resolution=12),
            color=theme.CROSSHAIR,
            pickable=False,
        )
        low, high = head.cortex.vertices_mm.min(axis=0), head.cortex.vertices_mm.max(axis=0)
        for letter, x in (("L", low[0] - 12), ("R", high[0] + 12)):
            self._add_letter(letter, (x, (low[1] + high[1]) / 2, high[2] - 30))
        self._face_result()

    def _add_letter(self, letter: str, position_mm: tuple[float, float, float]) -> None:
        actor = vtkBillboardTextActor3D()
        actor.SetInput(letter)
        actor.SetPosition(*position_mm)
        style = actor.GetTextProperty()
        style.SetFontSize(16)
        style.SetBold(True)
        style.SetBackgroundOpacity(0.7)
        style.SetJustificationToCentered()
        self.plotter.add_actor(actor, pickable=False)

    def _face_result(self) -> None:
        result = self._selection.result
        self.look_from(result.finding.side.capitalize() if result else "Above")

    def _refresh(self) -> None:
        frame, painted = self._scene.frame, self._plain
        if frame is not None:
            painted = colours.with_map(painted, frame.vertex_values, *self._scene.limits, opacity=1)
        self._mesh.point_data["colours"][:] = painted
        self._marker.position = self._selection.position_mm
        self._render()

    def _render(self) -> None:
        if self._is_open:
            self.plotter.render()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A drag turns the head and a click moves the cursor. VTK's own keys are kept from it."""
        if isinstance(event, QMouseEvent) and event.button() == Qt.MouseButton.LeftButton:
            if event.type() == QEvent.Type.MouseButtonPress:
                self._pressed_at = event.position()
            elif (event.position() - self._pressed_at).manhattanLength() < _CLICK_PIXELS:
                self._pick(event.position())
        return event.type() in (QEvent.Type.KeyPress, QEvent.Type.KeyRelease)

    def _pick(self, pixel: QPointF) -> None:
        picker = vtkCellPicker()
        picker.SetTolerance(1e-4)
        ratio = self.devicePixelRatioF()
        x, y = pixel.x() * ratio, (self.plotter.height() - 1 - pixel.y()) * ratio
        if picker.Pick(x, y, 0, self.plotter.renderer) and picker.GetActor() is not None:
            self._selection.set_position(as_point(np.array(picker.GetPickPosition())))
