"""The 3×3 chart of how far other conductivities move the peak."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from eegview.core.arrays import Floats
from eegview.gui import theme
from eegview.gui.containment import contained
from eegview.gui.drawing import draw_text, set_font_size
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import button, column, observe
from eegview.report import colours, wording
from eegview.study.inputs import is_current

_DARKEST_MM = 20.0
_ROW_PIXELS = 20


class RobustnessPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        tip = "Repeat with the conductivities of scalp and skull 15 % lower and higher"
        self.start = button("Conductivity robustness", self._start, tip)
        self.chart = GridChart("Peak shift, mm")
        self.errors = GridChart("VOI error, mm")
        self.setLayout(column(self.start, self.chart, self.errors))
        bench.measures.changed.connect(self._show_errors)
        observe(self._refresh, bench.selection.result_changed, bench.document.edited)

    def _show_errors(self) -> None:
        selected = self._bench.measures.selected
        self.errors.show_values(selected.robustness_errors_mm() if selected else None)

    def _start(self) -> None:
        if result := self._bench.selection.result:
            self._bench.solver.check_robustness(result)

    def _refresh(self) -> None:
        study, result = self._bench.document.study, self._bench.selection.result
        if study and result:
            self.start.setVisible(
                not (result.robustness or result.variant) and is_current(study, result)
            )
            self.chart.show_values(wording.peak_shifts_mm(result) if result.robustness else None)


class GridChart(QWidget):
    def __init__(self, title: str) -> None:
        super().__init__()
        self._title = title
        self.values_mm: Floats | None = None
        self.setFixedHeight(5 * _ROW_PIXELS)
        self.hide()

    def show_values(self, values_mm: Floats | None) -> None:
        self.values_mm = values_mm
        self.setVisible(values_mm is not None)
        self.update()

    @contained
    def paintEvent(self, event: QPaintEvent) -> None:
        if self.values_mm is None:
            return
        left = 0.36 * self.width()
        width, height = (self.width() - left) / 3, _ROW_PIXELS
        fills = colours.look_up(colours.ENERGY, self.values_mm, 0, _DARKEST_MM).tolist()
        with QPainter(self) as painter:
            set_font_size(painter, 11)
            draw_text(painter, 0, height / 2, self._title, theme.now.ink, "left")
            draw_text(painter, left + 1.5 * width, height / 2, "Skull", theme.now.faint)
            for row, step in enumerate(wording.ROBUSTNESS_STEPS):
                draw_text(painter, left + (row + 0.5) * width, 1.5 * height, step, theme.now.faint)
                draw_text(
                    painter, 0, (row + 2.5) * height, f"Scalp {step}", theme.now.faint, "left"
                )
                for col, value_mm in enumerate(self.values_mm[row]):
                    cell = QRectF(left + col * width, (row + 2) * height, width - 1, height - 1)
                    painter.fillRect(cell, QColor(*fills[row][col]))
                    ink = "white" if value_mm > _DARKEST_MM / 2 else "black"
                    draw_text(painter, cell.center().x(), cell.center().y(), f"{value_mm:.0f}", ink)
