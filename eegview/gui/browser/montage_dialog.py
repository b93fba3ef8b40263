"""Typing in a montage of one's own."""

from PySide6.QtWidgets import QComboBox, QPlainTextEdit, QWidget

from eegview.core.errors import InputError, list_names
from eegview.gui.models.page import Page
from eegview.gui.widgets import Dialog, column, dialog_buttons, label
from eegview.study.own_montages import load_montages, parse_montage, save_montage


class MontageDialog(Dialog):
    def __init__(self, page: Page, parent: QWidget) -> None:
        self._saved = load_montages()
        super().__init__("Own montages", parent)
        self._page = page
        self.name = QComboBox(editable=True)
        self.name.addItems(list(self._saved) or ["My montage"])
        self.text = QPlainTextEdit(self._saved.get(self.name.currentText(), ""))
        self.text.setPlaceholderText("Fp1-F7-T3-T5\nFp2-F8-T4-T6\nCz-Av")
        self.name.textActivated.connect(self._load)
        self.remark = label(role="warning", wrap=True)
        self.text.textChanged.connect(self._check)
        advice = "A derivation or a chain on each line; Av is the average. An empty one is deleted."
        parts = label("Name"), self.name, label(advice, "hint", wrap=True), self.text, self.remark
        self.setLayout(column(*parts, dialog_buttons(self, "Save"), margin=12))

    def _load(self, name: str) -> None:
        if name in self._saved:
            self.text.setPlainText(self._saved[name])

    def _check(self) -> None:
        known = {site.key for m in self._page.montages for t in m.traces for site in t.sites}
        try:
            named = {key for pair in parse_montage(self.text.toPlainText()) for key in pair}
        except InputError:  # still being typed
            return
        missing = sorted(named - known - {"Av"})
        self.remark.setText(f"Not in this recording: {list_names(missing)}" if missing else "")

    def accept(self) -> None:
        name, text = self.name.currentText().strip(), self.text.toPlainText()
        try:
            save_montage(name, text)
        except InputError as error:
            self.remark.setText(str(error))
            return
        self._page.load_montages()
        if text.strip():
            self._page.set_montage(name)
        super().accept()
