"""Sorting scalp fields into kinds, whatever their sizes and signs."""

import re
from collections.abc import Sequence

import numpy as np

from eegview.core.arrays import Floats, Ints, unit_vectors
from eegview.signals.recording import Site

_ALIKE = 0.75
_MOST_SEEDS = 24
_ROUNDS = 8
_ONE_SIDED = 0.25


def cluster_fields(units: Floats, sites: Sequence[Site], count: int | None = None) -> Ints:
    """A label for each unit field, 0 the most frequent. Time and memory grow linearly.

    The fields are split too finely and then joined, as the means of the parts are far less
    noisy than single events.
    """
    if len(units) < 2:
        return np.zeros(len(units), int)
    sides = np.array([_side(site) for site in sites])
    labels = _split(units, min(max(_MOST_SEEDS, count or 0), len(units)))
    labels = _join(units, labels, sides)
    if count is not None:
        # Too few kinds of any size: a forced split should halve a kind, not peel off a stray.
        if np.sum(np.bincount(labels) >= 0.05 * len(units)) < count:
            labels = _halve_largest(units, np.zeros_like(labels), count)
        else:
            labels = _settle(units, kind_fields(units, _by_frequency(labels))[:count])
    return _by_frequency(labels)


def event_field(sharp: Floats) -> Floats:
    """The unit field of a whole event, sites by time. Any one instant's depends on the phase."""
    return main_field(sharp.T)


def main_field(fields: Floats) -> Floats:
    """The unit field that best explains these, whatever their signs."""
    centre = fields[np.argmax(np.abs(fields @ fields[:50].T).sum(axis=1))]
    for _ in range(4):
        centre = unit_vectors((fields @ centre) @ fields)
    return centre


def _side(site: Site) -> int:
    """In the 10-05 system, odd numbers are on the left (-1) and even ones on the right."""
    number = re.search(r"\d+", site.electrode or "")
    return 0 if number is None else 1 - 2 * (int(number[0]) % 2)


def kind_fields(units: Floats, labels: Ints) -> Floats:
    return np.array([main_field(units[labels == label]) for label in np.unique(labels)])


def _settle(units: Floats, centres: Floats) -> Ints:
    for _ in range(_ROUNDS):
        labels = np.argmax(np.abs(units @ centres.T), axis=1)
        centres = kind_fields(units, labels)
    return np.unique(labels, return_inverse=True)[1]


def _split(units: Floats, count: int) -> Ints:
    """Each seed is the field least like the seeds before it, so that rare kinds get one."""
    seeds = [main_field(units)]
    likeness = np.where(units.any(axis=1), np.abs(units @ seeds[0]), 1.0)
    while len(seeds) <= count and likeness.min() < _ALIKE:
        seeds.append(units[np.argmin(likeness)])
        likeness = np.maximum(likeness, np.abs(units @ seeds[-1]))
    return _settle(units, np.array(seeds))


def _join(units: Floats, labels: Ints, sides: Ints) -> Ints:
    while labels.max() > 0:
        centres = kind_fields(units, labels)
        # A few events' mean is still noisy, and so less like its own kind than many events' mean.
        certainty = np.sqrt(1 - 0.2 / np.bincount(labels))
        likeness = np.triu(np.abs(centres @ centres.T) / np.outer(certainty, certainty), 1)
        # Against the average, a left field resembles a right one upside down.
        leaning = (centres**4 @ sides) / np.maximum(np.sum(centres**4, axis=1), 1e-12)
        side = np.sign(leaning) * (np.abs(leaning) > _ONE_SIDED)
        likeness[np.outer(side, side) < 0] = 0
        if likeness.max() < _ALIKE:
            break
        kept, joined = np.unravel_index(np.argmax(likeness), likeness.shape)
        labels = np.unique(np.where(labels == joined, kept, labels), return_inverse=True)[1]
    return labels


def _halve_largest(units: Floats, labels: Ints, count: int) -> Ints:
    for new in range(labels.max() + 1, min(count, len(units))):
        members = np.flatnonzero(labels == np.argmax(np.bincount(labels)))
        fields = units[members]
        fields = fields * np.where(fields @ main_field(fields) < 0, -1, 1)[:, None]
        deviations = fields - fields.mean(axis=0)
        along = deviations @ main_field(deviations)
        moved = np.clip(np.sum(along < 0), 1, len(members) - 1)
        labels[members[np.argsort(along)[:moved]]] = new
    return labels


def _by_frequency(labels: Ints) -> Ints:
    _, dense, counts = np.unique(labels, return_inverse=True, return_counts=True)
    return np.argsort(np.argsort(-counts, kind="stable"))[dense]
