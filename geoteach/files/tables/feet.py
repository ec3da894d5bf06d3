"""The unit of a field book's lengths, where their own headers give none."""

import re
from itertools import chain

from geoteach.errors import InputError
from geoteach.files.tables.headers import LEVELS
from geoteach.files.tables.sheets import TOP, Sheet
from geoteach.files.tables.table import Table

_LENGTHS = re.compile(r"staff|level|rise|fall|chainage|distance|slope|d[hxyz]|.*(length|height)")
_IN_FEET = re.compile(r"(?i)(?:\bin|\bunits?|\()\W*(us\W*)?(?:survey )?(?:feet|ft)\b")
_IN_METRES = re.compile(r"(?i)\bmet(?:re|er)s\b|\(m\)")
_FEET = re.compile(r"(?i)(?<![a-z])(?:feet|ft)\b")


def settle_feet(table: Table, sheet: Sheet, notes: list[str]) -> None:
    """Take feet from the title, or from any height's header. Ask about any other word of feet."""
    units = table.units
    for name in units.keys() & {"staff inter", "staff fore"}:
        units[name] = units[name] or units["staff back"]
    bare = [name for name in units if _LENGTHS.match(name) and not units[name]]
    main = ("staff back",) if table.kind == LEVELS else ("distance", "slope", "dh")
    measured = [
        name
        for name in bare
        if name.startswith(main) and any(cell[-1:].isdecimal() for cell in table[name])
    ]
    heights = [units[name] for name in units if name.startswith(("staff", "level"))]
    feet = [unit for unit in chain(*heights) if "ft" in unit][:1]
    title = "; ".join(table.title)
    in_feet, in_metres = _IN_FEET.search(title), _IN_METRES.search(title)
    if measured and not feet:
        header = table.headers[measured[0]]
        text = "; ".join(chain(*sheet.rows[:TOP], *sheet.rows[-TOP:]))
        if in_feet and not in_metres:
            feet = ["usft" if in_feet[1] else "ft"]
            notes.append(f"{table.name}: lengths were read in feet, as the title says.")
        elif in_feet or (_FEET.search(text) and not in_metres):
            doubt = (
                f"{table.name} mentions feet, but {header!r} has no unit. "
                f"Head it '{header} (ft)' or '{header} (m)'."
            )
            if table.kind != "pointings":
                raise InputError(doubt)
            notes.append(f"{doubt} It was read in metres.")
        elif table.kind == LEVELS:
            notes.append(f"{table.name}: the staff was read in metres. For feet, write 'BS (ft)'.")
    units |= dict.fromkeys(bare, feet)
