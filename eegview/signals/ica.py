"""Independent components: finding them, and taking chosen ones out of a recording."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress
from eegview.signals.background import Span
from eegview.signals.filters import Band, apply_band
from eegview.signals.recording import Recording, Samples

Matrix = tuple[tuple[float, ...], ...]

_MOST_COMPONENTS = 24
_PIECES = 30
_PIECE_S = 10.0
_BAND = Band(1.0, 40.0)
_SAMPLES_PER_WEIGHT = 5


@dataclass(frozen=True)
class Components:
    channels: tuple[int, ...]
    patterns: Matrix
    """Components by channels, the strongest first, for sources of unit variance."""
    hints: tuple[str, ...]
    """What each resembles: "eye", "heart" or nothing."""
    converged: bool

    def filters(self, leave_out: Sequence[int] = ()) -> Floats:
        """Components by channels. A channel that went bad after the fit gets no weight."""
        return np.linalg.pinv((np.array(self.patterns) * ~np.isin(self.channels, leave_out)).T)


@dataclass(frozen=True)
class Removal:
    channels: tuple[int, ...]
    patterns: Matrix
    filters: Matrix


def as_matrix(array: Floats) -> Matrix:
    return tuple(tuple(row) for row in array.tolist())


def find_components(
    recording: Recording,
    channels: Sequence[int],
    avoid: Sequence[Span],
    progress: Progress = SILENT,
) -> Components:
    """Picard's extended infomax, on up to five minutes from across the recording."""
    from picard import picard  # it brings scikit-learn, which takes a second to import

    ecg = recording.indices_of("ecg")[:1]
    sampled = _training_data(recording, [*channels, *ecg], avoid, progress.part(0, 0.3))
    data = sampled[: len(channels)]
    variances = np.linalg.eigvalsh(data @ data.T) if data.size else np.zeros(0)
    affordable = int(np.sqrt(data.shape[1] / _SAMPLES_PER_WEIGHT))
    count = min(int(np.sum(variances > 1e-7 * variances.max(initial=0))), affordable)
    if count < 4:
        raise InputError(f"{recording.name} has too few EEG channels or seconds for ICA.")
    progress.report(0.3, "Separating components")
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        whitening, rotation, sources = picard(
            data / data.std(),
            n_components=min(count, _MOST_COMPONENTS),
            ortho=True,
            extended=True,
            tol=1e-4,
            max_iter=300,
            random_state=0,
        )
    patterns = np.linalg.pinv(rotation @ whitening).T * sources.std(axis=1)[:, None] * data.std()
    order = np.argsort(-np.var(patterns, axis=1))
    heart = sampled[-1] if ecg else None
    hints = [_hint(recording, channels, patterns[i], sources[i], heart) for i in order]
    converged = not any("converge" in str(complaint.message) for complaint in complaints)
    return Components(tuple(channels), as_matrix(patterns[order]), tuple(hints), converged)


def without(recording: Recording, removal: Removal) -> Recording:
    patterns, filters = np.array(removal.patterns), np.array(removal.filters)
    return replace(
        recording, samples=_Cleaned(recording.samples, removal.channels, patterns, filters)
    )


@dataclass(frozen=True, eq=False)
class _Cleaned:
    source: Samples
    channels: tuple[int, ...]
    patterns: Floats
    filters: Floats

    def read(self, segment: int, start: int, stop: int, channels: Sequence[int]) -> Floats:
        needed = list(dict.fromkeys([*self.channels, *channels]))
        data = self.source.read(segment, start, stop, needed)
        mixed = data[: len(self.channels)]
        mixed -= self.patterns.T @ (self.filters @ mixed)
        return data[[needed.index(channel) for channel in channels]]


def _training_data(
    recording: Recording, channels: Sequence[int], avoid: Sequence[Span], progress: Progress
) -> Floats:
    step = max(int(recording.rate_hz // 100), 1)
    pieces: list[Floats] = [np.zeros((len(channels), 0))]
    for done, start_s in enumerate(recording.spread_times_s(_PIECES, _PIECE_S)):
        progress.report(done / _PIECES, "Reading")
        for raw in recording.read(start_s, start_s + _PIECE_S, channels):
            times_s = raw.times_s[::step]
            clean = np.ones(len(times_s), bool)
            for first_s, last_s in avoid:
                clean &= (times_s < first_s) | (times_s > last_s)
            pieces.append(apply_band(raw.data, raw.rate_hz, _BAND)[:, ::step][:, clean])
    return np.hstack(pieces)


def _hint(
    recording: Recording,
    channels: Sequence[int],
    pattern: Floats,
    source: Floats,
    heart: Floats | None,
) -> str:
    if heart is not None and heart.std() > 0 and abs(np.corrcoef(source, heart)[0, 1]) > 0.4:
        return "heart"
    largest = recording.channels[channels[int(np.argmax(np.abs(pattern - np.median(pattern))))]]
    is_frontopolar = (largest.site.electrode or "").startswith(("Fp", "AF"))
    is_slow = np.diff(source).std() < 0.4 * source.std()
    is_sparse = np.mean(source**4) > 6 * source.var() ** 2
    return "eye" if is_frontopolar and is_slow and is_sparse else ""
