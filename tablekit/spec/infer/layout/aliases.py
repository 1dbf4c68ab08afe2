"""The names by which a formula may call a column."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from tablekit.errors import FormulaError
from tablekit.spec.infer.layout.headings import Heading, sanitize
from tablekit.spec.validate import is_name

STRICT = 3  # the ranks of alias that are the header's own words, in their own case
_NAME_LENGTH = 24  # characters; a longer title is known by its first words
_SYMBOL_LENGTH = 3  # a word this short, at either end of a header, is the column's symbol
_LISTED = 40  # columns named in an error


@dataclass(frozen=True, eq=False)
class Column:
    """A printed column, or with a `span` all the cells of one quantity in a matrix."""

    index: int
    heading: Heading
    position: str  # the name that goes by place, such as c3 or line2
    text: bool = False
    line: int | None = None
    part: int | None = None
    span: str | None = None
    every: int = 1
    notation: Mapping[str, Any] = field(default_factory=dict)  # as keys of a spec

    @property
    def starts(self) -> set[str]:
        """The first word of its title, the first two, and so on."""
        words = sanitize(self.heading.title).split("_")
        return {"_".join(words[:count]) for count in range(1, len(words))}

    @cached_property
    def aliases(self) -> list[set[str]]:
        """Its names, the surest first."""
        heading = self.heading
        tokens = [word for word in map(sanitize, heading.title.split()) if word]
        ends = tokens[:1] + tokens[-1:]
        symbols = {word for word in ends if len(word) <= _SYMBOL_LENGTH or "_" in word}
        symbols |= {sanitize(word) for word in re.findall(r"\((\w{1,3})\)", heading.title)}
        words = sanitize(heading.title).split("_")
        initials = {"".join(w[:1] for w in words[:n]).upper() for n in range(2, len(words) + 1)}
        long = [word for word in words if len(word) > 2]
        return [
            {sanitize(heading.text), sanitize(heading.title)},
            {self.position, *map(sanitize, heading.levels)},
            symbols,
            self.starts | {sanitize(heading.unit), sanitize(heading.text).rpartition("_")[2]},
            {*long, *initials, *("_".join(words[n:]) for n in range(1, len(words)))},
        ]


def find_column(name: str, columns: Sequence[Column], ranks: int | None = None) -> Column | None:
    """The column that a name or a header means; None if there is none."""
    printed = _folded(name)
    word = name if is_name(name) else sanitize(name)
    tests = [[c for c in columns if name and name in (c.heading.text, c.heading.title)]]
    if not is_name(name):
        tests.append([c for c in columns if _folded(c.heading.text) == printed])
    for rank in range(ranks or len(columns[0].aliases) if columns else 0):
        tests.append([c for c in columns if word and word in c.aliases[rank]])
    if ranks is None and word and columns:
        # A letter in the other case is taken only for a header that is that letter.
        for rank in range(len(columns[0].aliases) if len(word) > 1 else 1):
            tests.append([c for c in columns if _loose(word) in map(_loose, c.aliases[rank])])
    found = next(filter(None, tests), [])
    if len(found) > 1:
        raise FormulaError(f"{name!r} fits several columns: {listing(found, columns)}.")
    return found[0] if found else None


def default_names(columns: Sequence[Column], taken: Collection[str] = ()) -> dict[Column, str]:
    """For each column the shortest sure name that no other has in any case, as SQL needs."""
    choices = {column: _choices(column) for column in columns}
    owners = Counter(name.casefold() for name in set(taken))
    for column, names in choices.items():
        owners.update({name.casefold() for name in (*names, *column.starts)})
    whole = Counter(name.casefold() for name in set(taken))
    whole.update(name for names in choices.values() for name in set(map(str.casefold, names)))

    def sure(name: str, column: Column) -> bool:
        return (owners if name in column.starts else whole)[name.casefold()] == 1

    found = {}
    for column, names in choices.items():
        fallback = column.position
        while fallback.casefold() in owners:
            fallback += "_"
        found[column] = next((name for name in names if sure(name, column)), fallback)
    # Of lx and Lx, which differ only in case, the later takes an underscore.
    spellings = Counter(names[0] for names in choices.values() if names)
    used = {name.casefold() for name in (*taken, *found.values())}
    for column, names in choices.items():
        twins = names and whole[names[0].casefold()] == 2 and spellings[names[0]] == 1
        if twins and found[column].startswith(column.position) and names[0] not in taken:
            name = names[0] + "_" * (names[0].casefold() in used)
            found[column] = found[column] if name.casefold() in used else name
            used.add(name.casefold())
    return found


def listing(shown: Sequence[Column], columns: Sequence[Column]) -> str:
    names = default_names(columns)

    def described(column: Column) -> str:
        name, header = names[column], column.heading.text
        others = [] if name == column.position else [column.position]
        others += [f"`{header}`"] if header and header != name else []
        return f"{name} (or {', or '.join(others)})" if others else name

    return "; ".join(map(described, shown[:_LISTED])) + ("; …" if len(shown) > _LISTED else "")


def _choices(column: Column) -> list[str]:
    heading = column.heading
    title = sanitize(heading.title)
    names = [title, sanitize(heading.text)]
    if len(title) > _NAME_LENGTH:
        words = title.split("_")
        names[:0] = ["_".join(words[:count]) for count in range(1, 4) if len(words[0]) > 2]
    # A header such as `1994 Male` over `qx` is no name as a whole.
    return list(filter(is_name, names)) or list(filter(is_name, map(sanitize, heading.levels[-1:])))


def short_name(title: str) -> str:
    """A long title is known by its first word, or by that of the English which follows it."""
    words = sanitize(title).split("_")
    if len(sanitize(title)) <= _NAME_LENGTH:
        return sanitize(title)
    foreign = [at for at, word in enumerate(words) if not word.isascii()]
    rest = words[foreign[-1] + 1 :] if foreign else words
    long = [word for word in rest if len(word) > _SYMBOL_LENGTH and is_name(word)]
    return next((word for word in long if word[0].isupper()), "_".join(words[:2]))


def _folded(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def _loose(name: str) -> str:
    return name.casefold().replace("_", "")
