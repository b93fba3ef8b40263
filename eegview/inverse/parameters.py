"""Method parameters, declared once for the solver panel and the command line."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from eegview.core.errors import InputError

Value = float | str


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Value
    title: str
    help: str
    lowest: float = 0.0
    highest: float = 0.0
    choices: tuple[str, ...] = ()

    @property
    def is_whole(self) -> bool:
        return isinstance(self.default, int)

    def checked(self, value: Value) -> Value:
        if self.choices:
            if value not in self.choices:
                raise InputError(
                    f"{self.name} must be one of {', '.join(self.choices)}, not {value}."
                )
            return value
        if (
            isinstance(value, str)
            or not self.lowest <= value <= self.highest
            or (self.is_whole and value != int(value))
        ):
            kind = "a whole number" if self.is_whole else "a number"
            raise InputError(
                f"{self.name} must be {kind} from {self.lowest:g} to {self.highest:g}, not {value}."
            )
        return int(value) if self.is_whole else float(value)


def parameter(default: float, title: str, help: str, lowest: float, highest: float) -> Any:
    """A field of a method's parameter dataclass. An `int` default makes it a whole number."""
    described = {"title": title, "help": help, "lowest": lowest, "highest": highest}
    return field(default=default, metadata=described)


def choice(title: str, help: str, *choices: str) -> Any:
    """A field that takes one of some lower-case words; the first is the default."""
    return field(default=choices[0], metadata={"title": title, "help": help, "choices": choices})


def declared_parameters(parameters_type: type) -> list[Parameter]:
    defaults = parameters_type()
    return [
        Parameter(entry.name, getattr(defaults, entry.name), **entry.metadata)
        for entry in fields(parameters_type)
    ]


def complete_parameters(parameters_type: type, given: Mapping[str, Value]) -> dict[str, Value]:
    """Check the given values and fill in the defaults."""
    declared = {entry.name: entry for entry in declared_parameters(parameters_type)}
    for name in given.keys() - declared.keys():
        raise InputError(f"There is no parameter {name}. Choose from: {', '.join(declared)}.")
    return {name: entry.checked(given.get(name, entry.default)) for name, entry in declared.items()}
