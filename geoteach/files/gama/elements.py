"""From the text of a Gama file to a checked tree of elements that know their line."""

import re
from typing import NamedTuple
from xml.parsers.expat import ErrorString, ExpatError

from defusedxml.ElementTree import DefusedXMLParser

from geoteach.data_files import read_toml
from geoteach.errors import InputError, listing
from geoteach.files import limits

GRAMMAR = read_toml("files/gama/elements.toml")
_CHILDREN = {tag: set(words.split()) for tag, words in GRAMMAR["children"].items()}
_ATTRIBUTES = {tag: set(words.split()) for tag, words in GRAMMAR["attributes"].items()}
# Under a DOCTYPE, expat silently drops an undeclared entity from an attribute.
_ENTITY = re.compile(
    r"(?s)<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|(&(?!#|(?:amp|lt|gt|quot|apos);))"
)


class Element(NamedTuple):
    """A tag with its attributes, its place in the file, its children and its pieces of text."""

    tag: str
    attributes: dict[str, str]
    place: str
    children: list["Element"]
    text: list[str]


def parse(name: str, text: str) -> Element:
    """The root element. Entities are refused, and a DTD is never fetched."""
    count = len(re.findall(r"val\s*=", text)) + 3 * text.count("<vec ")  # a look before parsing
    limits.check_limit(name, count, limits.MOST_OBSERVATIONS, "observations")
    tags = text.count("<") - text.count("</")
    limits.check_limit(name, tags, 2 * limits.MOST_OBSERVATIONS, "tags of points and observations")
    expat = DefusedXMLParser().parser
    stack = [Element("", {}, name, [], [])]

    def start(tag: str, attributes: dict[str, str]) -> None:
        place = f"{name}, line {expat.CurrentLineNumber}"
        element = Element(tag.rpartition("}")[2], attributes, place, [], [])
        _check(element, stack[-1].tag)
        stack[-1].children.append(element)
        stack.append(element)

    def characters(piece: str) -> None:
        if stack[-1].tag == "cov-mat":
            stack[-1].text.append(piece)
        elif not piece.isspace() and stack[-1].tag != "description":
            stray = piece.strip()[:50]
            raise InputError(f"{stack[-1].place}: stray text {stray!r} in here. Check its < and >.")

    def doctype(root: str, system: str, public: str, has_declarations: bool) -> None:
        if has_declarations:
            raise _no_entities(name, expat.CurrentLineNumber)

    expat.ordered_attributes = False
    expat.DefaultHandlerExpand = None
    expat.StartElementHandler = start
    expat.EndElementHandler = lambda tag: stack.pop()
    expat.CharacterDataHandler = characters
    expat.StartDoctypeDeclHandler = doctype
    try:  # the declaration has served its purpose, and may have blank lines above it
        expat.Parse(re.sub(r"^(\s*)<\?xml\s[^>\n]*>", r"\1", text, count=1), True)
    except ExpatError as error:
        raise InputError(
            f"{name}, line {error.lineno}: the XML is broken ({ErrorString(error.code)}). "
            "Mend that line, or export the file again."
        ) from None
    for match in _ENTITY.finditer(text if "&" in text else ""):
        if match[1]:
            raise _no_entities(name, text.count("\n", 0, match.start()) + 1)
    return stack.pop().children[0]  # the parser keeps the stack, and must not keep the tree


def _no_entities(name: str, line: int) -> InputError:
    return InputError(
        f"{name}, line {line}: XML entities and other DOCTYPE declarations are refused. "
        "Write their values out."
    )


def _check(element: Element, parent: str) -> None:
    """Refuse unknown tags and attributes: a misspelt stdev would fall back on the default."""
    children = _CHILDREN.get(parent, set())
    if element.tag not in children:
        where = f"inside <{parent}>" if parent else "at the top"
        allowed = ", ".join(f"<{tag}>" for tag in sorted(children)) or "nothing"
        raise InputError(
            f"{element.place}: GNU Gama's format has no <{element.tag}> {where}. "
            f"It allows {allowed} there."
        )
    known = _ATTRIBUTES.get(element.tag)
    if known and not known.issuperset(element.attributes):
        raise InputError(
            f"{element.place}: <{element.tag}> has no attribute "
            f"{listing(sorted(element.attributes.keys() - known))}. Use {', '.join(sorted(known))}."
        )
