"""Correcting the recording's scale and polarity in one step."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from eegview.gui.models.document import Document
from eegview.gui.widgets import Dialog, column, combo, dialog_buttons, label, show_choice
from eegview.report.wording import short_number
from eegview.signals.quality import likely_scale

_SCALES = (1e-6, 1e-3, 0.1, 1.0, 10.0, 1e3, 1e6)


class CorrectionDialog(Dialog):
    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__("Correct scale and polarity", parent)
        self._document = document
        gain = document.recording.gain if document.recording else 1.0
        stored_uv = document.amplitude_uv / abs(gain)
        proposed = abs(gain) * likely_scale(document.amplitude_uv)
        self.scale = combo(
            "The factor on the header's amplitudes",
            [
                (f"× {scale:g}: typically {short_number(stored_uv * scale)} µV", scale)
                for scale in sorted({*_SCALES, proposed})
            ],
        )
        show_choice(self.scale, proposed)
        self.invert = QCheckBox("Invert the polarity")
        self.invert.setChecked(gain < 0)
        form = QFormLayout()
        form.addRow("Scale", self.scale)
        form.addRow("", self.invert)
        advice = label(
            "Scalp EEG is typically 5–50 µV, and most spikes are negative: they point up in the "
            "average montage. Neither correction moves a source. The file is not changed.",
            "hint",
            wrap=True,
        )
        self.setLayout(column(form, advice, dialog_buttons(self, "Correct"), margin=12, spacing=10))
        self.accepted.connect(self._apply)

    def _apply(self) -> None:
        gain = self.scale.currentData() * (-1 if self.invert.isChecked() else 1)
        self._document.change(
            lambda study: study.edit("Correct scale", put=[replace(study.settings, gain=gain)])
        )
