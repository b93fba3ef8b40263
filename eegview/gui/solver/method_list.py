"""A tick box for each registered method, with the rarer ones and the parameters folded away."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QGridLayout, QLayout, QWidget

from eegview.gui.widgets import column, combo, fold_button, form, holder, label, row, spin_box
from eegview.inverse.method import Method
from eegview.inverse.parameters import Parameter, Value
from eegview.inverse.registry import DEFAULT_METHODS, FAMILIES, METHODS

_USUAL = ("consensus", "sloreta", "dipole", "music", "lcmv", "msp", "cmem", "vw-ssi")
Field = QComboBox | QDoubleSpinBox


class MethodList(QWidget):
    changed = Signal()

    def __init__(self, with_recipes: bool = True) -> None:
        super().__init__()
        self.boxes: dict[str, QCheckBox] = {}
        self.fields: dict[str, dict[str, Field]] = {}
        self._forms: dict[str, QWidget] = {}
        usual = self._grid([METHODS[name] for name in _USUAL if name in METHODS])
        others = column(spacing=2)
        for family, methods in FAMILIES.items():
            if rest := [
                method
                for method in methods
                if method.name not in _USUAL and (with_recipes or not method.signal)
            ]:
                others.addWidget(label(family, "hint"))
                others.addLayout(self._grid(rest))
        self._others, self._parameters = holder(others), column(spacing=2)
        self.more = fold_button("More", self._on_change)
        self.unfold = fold_button("Parameters", self._on_change)
        folds = row(self.more, self.unfold, None)
        self.setLayout(column(usual, folds, self._others, self._parameters, spacing=2))
        self._on_change()

    def chosen(self) -> dict[str, dict[str, Value]]:
        return {
            method: {name: _value(field) for name, field in self.fields.get(method, {}).items()}
            for method, box in self.boxes.items()
            if box.isChecked()
        }

    def _grid(self, methods: list[Method]) -> QLayout:
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        for index, method in enumerate(methods):
            box = self.boxes[method.name] = QCheckBox(method.title)
            box.setToolTip(method.summary)
            box.setChecked(method.name in DEFAULT_METHODS)
            box.toggled.connect(self._on_change)
            grid.addWidget(box, index // 2, index % 2)
            grid.setColumnStretch(index % 2, 1)
        return grid

    def _on_change(self) -> None:
        ticked = [name for name, box in self.boxes.items() if box.isChecked()]
        self._others.setVisible(self.more.isChecked())
        hidden = sum(name not in _USUAL for name in ticked)
        self.more.setText(f"More ({hidden} ticked)" if hidden else "More")
        shown = ticked if self.unfold.isChecked() else []
        for method in (METHODS[name] for name in shown if name not in self._forms):
            fields = self.fields[method.name] = {
                entry.name: _field(entry) for entry in method.parameters
            }
            rows = form({entry.title: fields[entry.name] for entry in method.parameters})
            rows.setRowWrapPolicy(rows.RowWrapPolicy.WrapLongRows)
            self._forms[method.name] = holder(column(label(method.title, "heading"), rows))
            self._parameters.addWidget(self._forms[method.name])
        for name, widget in self._forms.items():
            widget.setVisible(name in shown and bool(self.fields[name]))
        self.changed.emit()


def _field(entry: Parameter) -> Field:
    if isinstance(entry.default, str):
        return combo(entry.help, [(word, word) for word in entry.choices])
    tip, decimals = f"{entry.help} Default {entry.default:g}.", 0 if entry.is_whole else 4
    field = spin_box(tip, entry.default, (entry.lowest, entry.highest), decimals=decimals)
    if not entry.is_whole:
        field.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
    return field


def _value(field: Field) -> Value:
    return field.currentData() if isinstance(field, QComboBox) else field.value()
