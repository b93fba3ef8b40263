"""Method parameters, declared once for the solver panel and the command line."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from eegview.core.errors import InputError


@dataclass(frozen=True)
class Parameter:
    name: str
    default: float
    title: str
    help: str
    lowest: float
    highest: float

    @property
    def is_whole(self) -> bool:
        return isinstance(self.default, int)

    def checked(self, value: float) -> float:
        if not self.lowest <= value <= self.highest or (self.is_whole and value != int(value)):
            kind = "a whole number" if self.is_whole else "a number"
            raise InputError(
                f"{self.name} must be {kind} from {self.lowest:g} to {self.highest:g}, "
                f"not {value:g}."
            )
        return int(value) if self.is_whole else float(value)


def parameter(default: float, title: str, help: str, lowest: float, highest: float) -> Any:
    """A field of a method's parameter dataclass."""
    described = {"title": title, "help": help, "lowest": lowest, "highest": highest}
    return field(default=default, metadata=described)


def declared_parameters(parameters_type: type) -> list[Parameter]:
    defaults = parameters_type()
    return [
        Parameter(entry.name, getattr(defaults, entry.name), **entry.metadata)
        for entry in fields(parameters_type)
    ]


def complete_parameters(parameters_type: type, given: Mapping[str, float]) -> dict[str, float]:
    """Check the given values and fill in the defaults."""
    declared = {entry.name: entry for entry in declared_parameters(parameters_type)}
    for name in given.keys() - declared.keys():
        raise InputError(f"There is no parameter {name}. Choose from: {', '.join(declared)}.")
    return {name: entry.checked(given.get(name, entry.default)) for name, entry in declared.items()}
