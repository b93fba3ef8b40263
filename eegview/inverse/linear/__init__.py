"""Linear estimates."""

from eegview.inverse.linear.sloreta import SloretaParameters, sloreta
from eegview.inverse.method import Method

METHODS = (
    Method("sloreta", "sLORETA", sloreta, SloretaParameters, "A smooth map for every instant."),
)
