import pytest

from eegview.io.labels import StoredChannel, resolve_channels


def resolve(*labels):
    return resolve_channels([StoredChannel(label, 256, "uV", True) for label in labels])


@pytest.mark.parametrize(
    ("label", "electrode"),
    [
        ("EEG Fp1-Ref", "Fp1"),
        ("FP1", "Fp1"),
        ("Fc5.", "FC5"),
        ("Cz..", "Cz"),
        ("T3", "T7"),
        ("t7", "T7"),
        ("EEG T6-LE", "P8"),
        ("EEG FP2-REF", "Fp2"),
        ("EEG_O1", "O1"),
        ("C3-A2", "C3"),
        ("C4:M1", "C4"),
        ("POL T1", "FT9"),
        ("F4 - AVG", "F4"),
        ("fcc3h", "FCC3h"),
    ],
)
def test_labels_resolve_to_electrodes(label, electrode):
    (channel,) = resolve(label)
    assert (channel.kind, channel.site.electrode, channel.is_bipolar) == ("eeg", electrode, False)


@pytest.mark.parametrize(
    ("label", "kind"),
    [
        ("EKG", "ecg"),
        ("EEG EKG1-REF", "ecg"),
        ("ECG ECG1", "ecg"),
        ("EOG Fp1", "eog"),
        ("EEG LOC-REF", "eog"),
        ("Chin1", "emg"),
        ("Photic-Ref", "stim"),
        ("PHO", "stim"),
        ("SpO2", "misc"),
        ("sine 8 Hz", "unknown"),
        ("E17", "eeg"),
        ("EEG 023", "eeg"),
    ],
)
def test_other_channels_have_no_electrode(label, kind):
    (channel,) = resolve(label)
    assert (channel.kind, channel.site.electrode) == (kind, None)


def test_a_shared_scalp_reference_is_not_bipolar():
    assert not any(channel.is_bipolar for channel in resolve("Fp1-Cz", "Fp2-Cz"))
    chain = resolve("FP1-F7", "F7-T7", "T8-P8-1")
    assert [channel.title for channel in chain] == ["Fp1-F7", "F7-T7", "T8-P8"]


def test_numbered_contacts_are_not_mistaken_for_ten_twenty_sites():
    labels = [f"{letter}{number}" for letter in "ABCD" for number in range(1, 33)]
    assert not any(channel.site.electrode for channel in resolve(*labels))
