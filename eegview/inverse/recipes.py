"""The four pairs of a signal and a method in Zwoliński et al. 2010."""

from dataclasses import replace

from eegview.inverse import scanning
from eegview.inverse.method import Method, Signal


def _recipe(method: str, signal: Signal, title: str, summary: str) -> Method:
    base = next(entry for entry in scanning.METHODS if entry.name == method)
    return replace(base, name=title.lower(), title=title, summary=summary, signal=signal)


METHODS = (
    _recipe("lcmv", "raw", "RAW-LCMV", "A beamformer on the epochs, without averaging."),
    _recipe("music", "svd", "SVD-MUSIC", "MUSIC on the epochs' first SVD component."),
    _recipe("lcmv", "atoms", "MMP-LCMV", "A beamformer on the epileptic atoms."),
    _recipe("music", "atoms-svd", "MMP-SVD-MUSIC", "MUSIC on those atoms' first SVD component."),
)
