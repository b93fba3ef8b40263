"""Finding data files: our own, and those that other packages ship."""

from importlib.util import find_spec
from pathlib import Path

from eegview.core.errors import InputError

_PACKAGE = Path(__file__).resolve().parent.parent


def resource(name: str) -> Path:
    """A file of `resources/`, which a wheel holds as `eegview/bundled/`."""
    bundled = _PACKAGE / "bundled"
    return (bundled if bundled.is_dir() else _PACKAGE.parent / "resources") / name


def package_file(package: str, name: str) -> Path:
    """A file inside an installed package, found without the cost of importing it."""
    spec = find_spec(package)
    places = spec.submodule_search_locations if spec else None
    path = Path(places[0]) / name if places else None
    if path is None or not path.is_file():
        raise InputError(f"The package {package} does not provide {name}. Reinstall eegview.")
    return path
