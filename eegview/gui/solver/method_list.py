"""A tick box for each registered method, with the parameters folded away."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDoubleSpinBox,
    QFormLayout,
    QGridLayout,
    QToolButton,
    QWidget,
)

from eegview.gui.widgets import column, holder, label
from eegview.inverse.parameters import Parameter
from eegview.inverse.registry import DEFAULT_METHODS, METHODS, Method


class MethodList(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, QCheckBox] = {}
        self.fields: dict[str, dict[str, QDoubleSpinBox]] = {}
        self._forms = {name: self._form(method) for name, method in METHODS.items()}
        grid = QGridLayout()
        for index, method in enumerate(METHODS.values()):
            box = self.boxes[method.name] = QCheckBox(method.title)
            box.setToolTip(method.summary)
            box.setChecked(method.name in DEFAULT_METHODS)
            box.toggled.connect(self._on_change)
            grid.addWidget(box, index // 2, index % 2)
        self._unfold = QToolButton()
        self._unfold.setText("Parameters")
        self._unfold.setCheckable(True)
        self._unfold.setAutoRaise(True)
        self._unfold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._unfold.toggled.connect(self._on_change)
        self.setLayout(column(grid, self._unfold, *self._forms.values(), spacing=2))
        self._on_change()

    def chosen(self) -> dict[str, dict[str, float]]:
        return {
            method: {name: field.value() for name, field in self.fields[method].items()}
            for method, box in self.boxes.items()
            if box.isChecked()
        }

    def _form(self, method: Method) -> QWidget:
        form = QFormLayout()
        form.setContentsMargins(8, 0, 0, 0)
        form.addRow(label(method.title, "heading"))
        self.fields[method.name] = {entry.name: _field(entry) for entry in method.parameters}
        for entry in method.parameters:
            form.addRow(entry.title, self.fields[method.name][entry.name])
        return holder(form)

    def _on_change(self) -> None:
        unfolded = self._unfold.isChecked()
        self._unfold.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)
        for name, form in self._forms.items():
            form.setVisible(unfolded and self.boxes[name].isChecked())
        self.changed.emit()


def _field(entry: Parameter) -> QDoubleSpinBox:
    field = QDoubleSpinBox()
    field.setDecimals(0 if entry.is_whole else 3)
    field.setRange(entry.lowest, entry.highest)
    field.setValue(entry.default)
    if not entry.is_whole:
        field.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
    field.setToolTip(f"{entry.help} Default {entry.default:g}.")
    return field
