from eegview.gui.simulation_dialog import SimulationDialog
from eegview.study.items import Notes
from eegview.study.study import new_study
from tests.support.driving import click, settle, trigger


def test_the_start_page_searches_descriptions(window, tmp_path):
    for name, text in (("One", "Left hippocampal sclerosis"), ("Two", "Frontal dysplasia")):
        with new_study(tmp_path / f"{name}.eegview") as study:
            study.edit("Notes", put=[Notes(text)])
    page = window.start_page
    page.list_folder(tmp_path)
    settle(window)
    page.search.setText("SCLEROSIS left")
    assert page.studies.topLevelItemCount() == 1
    click(
        page.studies.viewport(), page.studies.visualItemRect(page.studies.topLevelItem(0)).center()
    )
    settle(window)
    assert window.bench.document.study.name == "One"


def test_the_dialog_simulates_with_the_studys_electrodes(opened):
    trigger(opened, "Try the methods in simulation…")
    dialog = opened.findChild(SimulationDialog)
    dialog.trials.setValue(2)
    for name, box in dialog.methods.boxes.items():
        box.setChecked(name == "sloreta")
    click(dialog.start)
    settle(opened)
    line = dialog.table.topLevelItem(0)
    assert line.text(0) == "sloreta"
    assert 0 < float(line.text(1)) < 20
    assert dialog.plots.pixmap().width() > 400
    dialog.close()
