"""The record, kept in a student's folder, of what has been handed out to it."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from geoteach.course.fingerprints import Edition, released
from geoteach.saving import write_whole

FILE_NAME = ".geoteach-record.json"


@dataclass
class Offer:
    """A new edition that was put beside a student's file."""

    #: Its cells as they were written. While they stay so, the student has not worked in it.
    written: Edition
    #: For each file that it was made from, the fingerprints of the student's cells there.
    made_from: dict[str, list[str]]


@dataclass
class Record:
    """All by file name. If it is lost, files are taken for edited, so that no work is lost."""

    #: Every edition that the folder has seen, the oldest first.
    editions: dict[str, list[Edition]] = field(default_factory=dict)
    #: The edition that was last written under the file's own name.
    handed_out: dict[str, Edition] = field(default_factory=dict)
    #: The fingerprint of that whole file, with its outputs and pictures.
    contents: dict[str, str] = field(default_factory=dict)
    offers: dict[str, Offer] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> "Record":
        """The folder's record, or an empty one if it has none that can be read."""
        try:
            stored = json.loads((folder / FILE_NAME).read_text(encoding="utf-8"))
            return cls(
                dict(stored["editions"]),
                dict(stored["handed_out"]),
                dict(stored["contents"]),
                {name: Offer(**offer) for name, offer in stored["offers"].items()},
            )
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return cls()

    def write(self, folder: Path) -> None:
        write_whole(folder / FILE_NAME, json.dumps(asdict(self)))

    def known(self, name: str, current: Edition) -> list[Edition]:
        """Note today's edition of a file, and give all: first the one the student likeliest has."""
        seen = self.editions.setdefault(name, [])
        if current not in seen:
            seen.append(current)
        return self.earlier(name)

    def earlier(self, name: str) -> list[Edition]:
        """All editions of a file so far, in the same order."""
        likeliest = [given[name] for given in (self.handed_out, *released()) if name in given]
        return likeliest + self.editions.get(name, [])
