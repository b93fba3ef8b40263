"""What is known of a brain before its image is seen."""

from dataclasses import dataclass

from eegview.anatomy.volume import Volume


@dataclass(frozen=True, eq=False)
class Priors:
    """Volumes from 0 to 1, on one grid of 1 mm in MNI space."""

    t1: Volume
    """Of the brain alone."""
    grey: Volume
    white: Volume
