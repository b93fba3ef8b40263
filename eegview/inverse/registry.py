"""The inverse methods. The solver panel and the command line are built from this list."""

from eegview.core.errors import InputError
from eegview.inverse import bayesian, consensus, linear, recipes, reweighted, scanning, sparsity
from eegview.inverse.method import Method

FAMILIES: dict[str, tuple[Method, ...]] = {
    "Combined": consensus.METHODS,
    "Linear": linear.METHODS,
    "Scanning": scanning.METHODS,
    "Recipes": recipes.METHODS,
    "Reweighted": reweighted.METHODS,
    "Bayesian": bayesian.METHODS,
    "Sparse": sparsity.METHODS,
}
METHODS = {method.name: method for family in FAMILIES.values() for method in family}
DEFAULT_METHODS = ("consensus",)


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"There is no method '{name}'. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]
