"""Small builders that keep the panels short and alike."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QObject, QSize, Qt, QTimer, SignalInstance
from PySide6.QtGui import QAction, QColor, QIcon, QKeySequence, QPixmap
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QSlider,
    QSplitter,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from eegview.gui import icons
from eegview.report.wording import plain_tip

STRETCH = None
_ICON_SPACE = QSize(18, 14)  # wider than the icon, since Qt leaves no gap before the text
Part = QWidget | QLayout | None


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """Always plain text: names typed by users must not be read as markup."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    return widget


def button(
    text: str, action: Callable[[], object], tip: str = "", role: str = "", icon: str = ""
) -> QPushButton:
    widget = QPushButton(icons.icon(icon, role == "primary"), text)
    widget.setIconSize(_ICON_SPACE)
    widget.setAccessibleName("" if text else tip)
    widget.setToolTip(tip)
    widget.setProperty("role", role)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.clicked.connect(lambda: action())
    return widget


def combo(
    tip: str, choices: Iterable[tuple[str, Any]], chosen: Callable[[Any], object] | None = None
) -> QComboBox:
    """`chosen` hears of the user's choices only, never of the program's."""
    widget = QComboBox()
    widget.setToolTip(tip)
    widget.setAccessibleName(tip)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    set_choices(widget, choices)
    if chosen is not None:
        widget.activated.connect(lambda index: chosen(widget.itemData(index)))
    return widget


def set_choices(widget: QComboBox, choices: Iterable[tuple[str, Any]], current: Any = ...) -> None:
    wanted = list(choices)
    if wanted != [(widget.itemText(i), widget.itemData(i)) for i in range(widget.count())]:
        widget.clear()
        for text, value in wanted:
            widget.addItem(text, value)
    if current is not ...:
        show_choice(widget, current)


def show_choice(widget: QComboBox, value: Any) -> None:
    values = [widget.itemData(index) for index in range(widget.count())]
    widget.setCurrentIndex(values.index(value) if value in values else -1)


def spin_box(
    tip: str, value: float, limits: tuple[float, float], suffix: str = "", decimals: int = 0
) -> QDoubleSpinBox:
    """Enter hands the keyboard back to the window's shortcuts."""
    widget = QDoubleSpinBox(decimals=decimals, suffix=suffix)
    widget.setToolTip(tip)
    widget.setAccessibleName(tip)
    widget.setRange(*limits)
    widget.setValue(value)
    widget.setKeyboardTracking(False)
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    widget.editingFinished.connect(widget.clearFocus)
    return widget


def percent_slider(tip: str, share: float, moved: Callable[[float], object]) -> QSlider:
    widget = QSlider(Qt.Orientation.Horizontal)
    widget.setRange(0, 100)
    widget.setValue(round(100 * share))
    widget.setToolTip(tip)
    widget.setAccessibleName(tip)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.valueChanged.connect(lambda percent: moved(percent / 100))
    return widget


def menu_button(text: str, commands: Mapping[str, Callable[[], object]], icon: str) -> QPushButton:
    widget = button(text, lambda: None, icon=icon)
    menu = QMenu(widget)
    for title, command in commands.items():
        add_action(menu, title, command)
    widget.setMenu(menu)
    return widget


def fold_button(text: str, toggled: Callable[[], object]) -> QToolButton:
    widget = QToolButton()
    widget.setText(text)
    widget.setCheckable(True)
    widget.setAutoRaise(True)
    widget.setArrowType(Qt.ArrowType.RightArrow)
    widget.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    widget.toggled.connect(
        lambda on: widget.setArrowType(Qt.ArrowType.DownArrow if on else Qt.ArrowType.RightArrow)
    )
    widget.toggled.connect(lambda: toggled())
    return widget


def form(fields: Mapping[str, QWidget]) -> QFormLayout:
    layout = QFormLayout()
    for title, field in fields.items():
        if isinstance(field, QComboBox):  # a long choice must not widen the panel
            field.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
        layout.addRow(title, field)
    return layout


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area


def swatch(colour: str) -> QIcon:
    square = QPixmap(10, 10)
    square.fill(QColor(colour))
    return QIcon(square)


def popup_menu(parent: QWidget) -> QMenu:
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return menu


def add_action(
    menu: QMenu, text: str, command: Callable[[], object], *keys: str, icon: str = ""
) -> QAction:
    action = menu.addAction(icons.icon(icon), text.replace("&", "&&"))
    action.setShortcuts([QKeySequence(key) for key in keys])
    action.triggered.connect(lambda: command())
    return action


def row(*parts: Part, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: Part, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, margin, spacing)


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def splitter(orientation: Qt.Orientation, sizes: dict[QWidget, int]) -> QSplitter:
    widget = QSplitter(orientation, childrenCollapsible=False, handleWidth=3)
    for part in sizes:
        widget.addWidget(part)
    # Larger than any screen, so that they act as proportions.
    widget.setSizes([100 * size for size in sizes.values()])
    return widget


def clear_layout(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


class Dialog(QDialog):
    def __init__(self, title: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def prefer_size(self, width: int, height: int) -> None:
        self.resize(QSize(width, height).boundedTo(self.screen().availableSize() * 0.94))


class Table(QTreeWidget):
    """Without headings it has no header."""

    def __init__(self, *headings: str) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setHeaderLabels(headings)
        self.setHeaderHidden(not any(headings))

    def fill(self, rows: Sequence[list[str]]) -> None:
        """The first row is the heading."""
        self.clear()
        self.setColumnCount(len(rows[0]))
        self.setHeaderLabels(rows[0])
        self.header().setMinimumSectionSize(20)
        for cells in rows[1:]:
            line = QTreeWidgetItem(self, cells)
            for index, cell in enumerate(cells):
                line.setToolTip(index, plain_tip(cell))
        widest = max(165, self.viewport().width() // 5)
        for index in range(len(rows[0])):
            self.resizeColumnToContents(index)
            self.setColumnWidth(index, min(self.columnWidth(index), widest))


def dialog_buttons(dialog: QDialog, accept: str) -> QDialogButtonBox:
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    buttons.addButton(accept, QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


def observe(slot: Callable[[], object], *signals: SignalInstance) -> None:
    for signal in signals:
        signal.connect(slot)


def observe_lazily(owner: QObject, slot: Callable[[], object], *signals: SignalInstance) -> QTimer:
    """Call `slot` once, when the current burst of signals is over."""
    timer = QTimer(owner, singleShot=True, interval=0)
    timer.timeout.connect(slot)
    observe(lambda *_: timer.start(), *signals)
    return timer


def _filled(layout: QBoxLayout, parts: Iterable[Part], margin: int, spacing: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if part is STRETCH:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout
