"""The forward model, its conductivities, and which sensors and sources to use."""

from dataclasses import asdict, replace

from PySide6.QtWidgets import QWidget

from eegview.forward.lead_field import PRESETS, Conductivities
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import (
    Dialog,
    button,
    column,
    combo,
    dialog_buttons,
    form,
    label,
    show_choice,
    spin_box,
)
from eegview.study.items import FORWARD_MODELS, Setup

_PRESET_TITLES = {
    "default": "Default (Ding, Zhu)",
    "zwolinski": "Zwoliński",
    "fernandez-corazza": "Fernandez-Corazza",
}


class ForwardForm(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.conductivities = Conductivities()
        models = [(text, name) for name, text in FORWARD_MODELS.items()]
        self.model = combo("How current spreads through the head", models)
        self._edit = button("", lambda: ConductivityDialog(self).open(), "Edit the conductivities")
        choices = [("EEG and MEG", "all"), ("EEG alone", "eeg"), ("MEG alone", "meg")]
        self.sensors = combo("Which sensors to localize", choices)
        places = [("Each method's own", False), ("On the cortex", True)]
        self.on_cortex = combo("On the cortex, sources point along its normals", places)
        signs = {"auto": "Best fit", "max": "Outwards", "min": "Inwards", "both": "One of each"}
        self.polarity = combo(
            "Which two dipoles make a cortical map's centre", [(t, s) for s, t in signs.items()]
        )
        fields = form(
            {
                "Model": self.model,
                "Skull": self._edit,
                "Sensors": self.sensors,
                "Sources": self.on_cortex,
                "Polarity": self.polarity,
            }
        )
        fields.setRowVisible(self.sensors, False)
        self.setLayout(column(fields))
        self.set_conductivities(self.conductivities)

        def offer_sensors() -> None:
            stored = bench.document.stored
            fields.setRowVisible(
                self.sensors, bool(stored and stored.meg and stored.indices_of("eeg"))
            )
            show_choice(self.sensors, "all")

        bench.document.opened.connect(offer_sensors)

    def set_conductivities(self, conductivities: Conductivities) -> None:
        self.conductivities = conductivities
        others = "" if conductivities in PRESETS.values() else ", edited"
        self._edit.setText(f"{conductivities.skull:g} S/m{others}…")

    def applied_to(self, setup: Setup) -> Setup:
        return replace(
            setup,
            forward=self.model.currentData(),
            conductivities=self.conductivities,
            sensors=self.sensors.currentData(),
            on_cortex=self.on_cortex.currentData(),
            polarity=self.polarity.currentData(),
        )


class ConductivityDialog(Dialog):
    def __init__(self, owner: ForwardForm) -> None:
        super().__init__("Conductivities", owner)
        self.fields = {
            tissue: spin_box(f"The conductivity of {tissue}", value, (1e-5, 10), " S/m", 6)
            for tissue, value in asdict(owner.conductivities).items()
        }
        presets = [(title, name) for name, title in _PRESET_TITLES.items()]
        preset = combo("The values of a paper", presets, lambda name: self._fill(PRESETS[name]))
        preset.setPlaceholderText("Presets")
        preset.setCurrentIndex(-1)
        titled = {
            "CSF" if name == "csf" else name.capitalize(): f for name, f in self.fields.items()
        }
        hint = label("The FEM uses the last four in place of Brain. MEG needs none.", "hint")
        self.setLayout(column(preset, form(titled), hint, dialog_buttons(self, "Use"), margin=12))
        self.accepted.connect(
            lambda: owner.set_conductivities(
                Conductivities(**{name: field.value() for name, field in self.fields.items()})
            )
        )

    def _fill(self, conductivities: Conductivities) -> None:
        for tissue, value in asdict(conductivities).items():
            self.fields[tissue].setValue(value)
