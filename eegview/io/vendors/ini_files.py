"""The INI-like headers of BrainVision and Persyst, whose free text configparser refuses."""

import re
from dataclasses import dataclass
from pathlib import Path

from eegview.io.header_text import decode_text
from eegview.io.limits import check_header_size


@dataclass(frozen=True)
class IniFile:
    sections: dict[str, list[str]]
    """The lines under each heading, which is in lower case."""

    def pairs(self, section: str) -> list[tuple[str, str]]:
        split = (line.partition("=") for line in self.sections.get(section, []))
        return [(key.strip(), value.strip()) for key, equals, value in split if equals]

    def value(self, section: str, key: str) -> str:
        return next((value for name, value in self.pairs(section) if name.lower() == key), "")


def read_ini(path: Path) -> IniFile:
    check_header_size(path, path.stat().st_size)
    sections: dict[str, list[str]] = {}
    lines: list[str] = []
    for stored in path.read_bytes().splitlines():
        line = decode_text(stored).strip("\ufeff \t")
        if heading := re.fullmatch(r"\[(.+)\]", line):
            lines = sections.setdefault(heading[1].lower(), [])
        elif line and not line.startswith(";"):
            lines.append(line)
    return IniFile(sections)
