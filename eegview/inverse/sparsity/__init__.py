"""Sparse source imaging (Zhu 2013)."""

from eegview.anatomy.head import Space
from eegview.inverse.method import Method
from eegview.inverse.sparsity.ssi import SsiParameters, ssi
from eegview.inverse.sparsity.v_ssi import VSsiParameters, v_ssi
from eegview.inverse.sparsity.vw_ssi import VwSsiParameters, vw_ssi
from eegview.inverse.sparsity.w_ssi import WSsiParameters, w_ssi

_SPACES: tuple[Space, ...] = ("triangles", "patches")
METHODS = (
    Method("ssi", "SSI", ssi, SsiParameters, "The fewest active triangles.", _SPACES),
    Method("v-ssi", "V-SSI", v_ssi, VSsiParameters, "Even patches with short borders.", _SPACES),
    Method("w-ssi", "W-SSI", w_ssi, WSsiParameters, "The fewest wavelets.", _SPACES),
    Method("vw-ssi", "VW-SSI", vw_ssi, VwSsiParameters, "Patches with their extent.", _SPACES),
)
