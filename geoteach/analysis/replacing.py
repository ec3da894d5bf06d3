"""Which files a result may replace: an empty one, and an earlier result that nobody has changed.

Versions 0.1.0 and 0.2.0 signed nothing, so their results are known by their form.
"""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from zipfile import ZipFile

from geoteach.errors import InputError
from geoteach.files.tables.reader import RESULT_SHEETS
from geoteach.saving import check_outputs, is_signed, signed

WRITER = "geoteach"
#: Both versions called themselves 0.1.0: the first at the foot of a report, the second at its head.
UNSIGNED_REPORT = re.compile(
    r'<!doctype html>\n<html lang="en">\n.*'
    r'(<p class="small">geoteach 0\.1\.0 · [^<]*</p>|<dd>geoteach 0\.1\.0</dd>\n</dl>.*)'
    r"\s*</body>\n</html>\s*",
    re.DOTALL,
)
QUOTED = r'(?:"[^"]*")++'
CELL = rf"(?:{QUOTED}|[-+.e0-9]+|-?inf|True|False)"


def check_results(
    inputs: Iterable[Path],
    *,
    report: Path | None = None,
    workbook: Path | None = None,
    tables: Iterable[Path] = (),
    folder: Path | None = None,
) -> None:
    """Refuse results that cannot be written, or that would replace a file of the user's.

    ``folder`` is that of the tables, which will be made first. Nothing is changed.
    """
    outputs = [(report, "report", _is_our_report), (workbook, "workbook", _is_our_workbook)]
    outputs += [(path, "table", _is_our_table) for path in tables]
    check_outputs([path for path, _, _ in outputs if path], inputs, folder)
    for path, kind, is_ours in outputs:
        if path and not _may_replace(path.resolve(), is_ours):
            raise InputError(
                f"{path} is kept: it is not a {kind} that geoteach wrote, or it was changed "
                "since. Choose another place for the output, or move that file away."
            )


def signed_report(page: str) -> str:
    """A report, with a last line that holds its checksum."""
    return signed(page.replace("\r\n", "\n").replace("\r", "\n"), WRITER)


def _may_replace(path: Path, is_ours: Callable[[Path], bool]) -> bool:
    try:
        return not path.exists() or path.stat().st_size == 0 or is_ours(path)
    except Exception:  # however a file fails to be read, it is not one that we wrote
        return False


def _is_our_report(path: Path) -> bool:
    text = path.read_text(encoding="utf-8")  # with any line ends, as git may change them
    return is_signed(text, WRITER) or UNSIGNED_REPORT.fullmatch(text) is not None


def _is_our_workbook(path: Path) -> bool:
    """Whether it has our sheets and layout, and no program has saved it since XlsxWriter did."""
    with ZipFile(path) as book:
        sheets = re.findall(r'<sheet name="(.*?)"', book.read("xl/workbook.xml").decode())
        times = re.findall(r'W3CDTF">(.*?)<', book.read("docProps/core.xml").decode())
        created, modified = times
        return (
            sheets[:3] in RESULT_SHEETS
            and b'topLeftCell="B2"' in book.read("xl/worksheets/sheet1.xml")
            and b"<AppVersion>12.0000<" in book.read("docProps/app.xml")
            and created == modified
        )


def _is_our_table(path: Path) -> bool:
    """Whether it has a byte order mark, all text in quotes, and rows as long as the headings."""
    headings, _, rows = path.read_text(encoding="utf-8").partition("\n")
    if not re.fullmatch(rf"\ufeff{QUOTED}(,{QUOTED})*", headings):
        return False
    commas = headings.count('","')
    return re.fullmatch(rf"(?:{CELL}(?:,{CELL}){{{commas}}}\n)*+", rows) is not None
