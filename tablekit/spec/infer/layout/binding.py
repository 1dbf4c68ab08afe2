"""Binding the names in a user's formulas to columns, and choosing the keys."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from tablekit.errors import FormulaError, SpecError
from tablekit.laws.expression import CONSTANTS, parse, split_equation
from tablekit.spec.fields import find_caption
from tablekit.spec.infer.layout.aliases import STRICT, Column, default_names, find_column, listing
from tablekit.spec.infer.layout.headings import sanitize
from tablekit.spec.infer.layout.keychoice import choose_keys
from tablekit.spec.infer.layout.plan import Plan
from tablekit.spec.infer.options import Options, start_values, variables
from tablekit.spec.schema import KeySpec
from tablekit.spec.validate import is_name

_QUOTED = re.compile(r"`([^`]*)`|\[([^\[\]]*)\]")


@dataclass
class Naming:
    """What each name that the user typed stands for."""

    plan: Plan
    constants: frozenset[str]
    columns: dict[str, Column] = field(default_factory=dict)
    captions: dict[str, KeySpec] = field(default_factory=dict)
    loose: list[str] = field(default_factory=list)  # names that await an unnamed quantity
    equations: dict[str, str] = field(default_factory=dict)
    keys: list[Column] = field(default_factory=list)
    follower: Column | None = None

    @property
    def everything(self) -> list[Column]:
        return [*self.plan.columns, *self.plan.lanes]

    def reads(self) -> list[str]:
        """The names on the right sides, in a fixed order."""
        used = (name for right in self.equations.values() for name in sorted(parse(right).columns))
        return list(dict.fromkeys(used))

    def unnamed(self) -> list[Column]:
        """The quantities that the loose names may stand for."""
        taken = [*self.columns.values(), *self.keys]
        return [c for c in self.plan.lanes or self.plan.columns if c not in taken and not c.text]

    def choosing(self, columns: dict[str, Column]) -> "Naming":
        return replace(self, columns=self.columns | columns)

    def is_taken(self, name: str) -> bool:
        return name in (*self.columns, *self.constants, *self.plan.headers, *self.captions)


def bind(plan: Plan, options: Options) -> Naming:
    naming = Naming(plan, frozenset({*options.constants, *start_values(options)}))
    if not plan.columns:
        raise SpecError("The table has no column of keys to the left of its values.")
    for formula in options.formulas:
        left, right = split_equation(formula)
        left = _unquoted(left, naming) if _QUOTED.fullmatch(left) else left
        left = left if is_name(left) else _placeholder(left, naming)
        if left in naming.equations:
            raise FormulaError(f"Two formulas give {left}. Each column has one law.")
        naming.equations[left] = _unquoted(right, naming)
    _bind_rows(naming, _bind_section(naming, list(variables(options.rows))))
    for name in [*naming.equations, *naming.reads()]:
        _bind_name(naming, name)
    _bind_by_elimination(naming)
    _choose_keys(naming)
    return naming


def _placeholder(header: str, naming: Naming) -> str:
    """A name that stands for a quoted header until the columns get their own."""
    column = find_column(header, naming.everything)
    if column is None and len(naming.plan.lanes) == 1:
        column = naming.plan.lanes[0]
    if column is None:
        raise _unknown(header, naming)
    name = f"_{column.position}"
    naming.columns[name] = column
    return name


def _unquoted(text: str, naming: Naming) -> str:
    def named(match: re.Match[str]) -> str:
        header = (match[1] or match[2] or "").strip()
        if header in naming.plan.headers:
            return header
        if match[2] and re.search(r"[-+*/^]", header):
            printed = (c.heading.text for c in naming.everything)
            if "".join(header.split()) not in ("".join(text.split()) for text in printed):
                return f"({header})"  # square brackets that only group
        return _placeholder(header, naming)

    return _QUOTED.sub(named, text)


def _bind_section(naming: Naming, rows: list[str]) -> list[str]:
    """Name the key that heads sections, as printed or else as the first of too many `rows`."""
    printed = naming.plan.view.section
    if not printed:
        return rows
    name = sanitize(printed)
    if name not in rows and len(rows) > len(naming.plan.columns):
        name = rows[0]
    name = name if is_name(name) and not naming.is_taken(name) else "section"
    naming.captions[name] = KeySpec(caption=f"{printed}=", per="row")
    return [other for other in rows if other != name]


def _bind_rows(naming: Naming, names: Sequence[str]) -> None:
    """Each name of `--rows` is the column with that header, else the next one from the left."""
    for typed in names:
        header = typed.strip("`") if not typed.startswith("[") else typed.strip("[]")
        free = [c for c in naming.plan.columns if c not in naming.keys]
        free = [c for c in free if not (c.text and typed in naming.reads())]
        if not free:
            raise SpecError(f"The table has no column of numbers that could hold {typed}.")
        named = find_column(header, free[:1])
        column = named or find_column(header, free, None if len(header) > 2 else STRICT)
        if column is None and not is_name(typed):
            raise _unknown(header, naming)
        naming.keys.append(column or free[0])
        if typed in naming.plan.headers or typed in naming.constants:
            raise SpecError(f"{typed} cannot be the row variable and something else too.")
        if is_name(typed):
            naming.columns[typed] = naming.keys[-1]


def _bind_name(naming: Naming, name: str) -> None:
    defined = name in naming.equations
    if name in naming.constants or name in naming.plan.headers or name in naming.captions:
        if defined:
            raise FormulaError(f"A formula gives {name}, which is a key or a constant.")
        return
    if name in naming.columns or name in naming.loose:
        return
    numeric = [column for column in naming.everything if not column.text]
    builtin = name in CONSTANTS and not defined
    if defined:
        numeric = [column for column in numeric if column not in naming.keys] or numeric
    column = find_column(name, numeric, STRICT)
    if column is None and name.swapcase() in (*naming.equations, *naming.reads(), *naming.columns):
        numeric = []  # where a formula has both d and D, they differ
    if column is None and not defined and _in_caption(naming, name):
        naming.captions[name] = KeySpec(caption=f"{name}=")
    elif column := column or (None if builtin else find_column(name, numeric)):
        naming.columns[name] = column
    elif not builtin:
        naming.loose.append(name)


def _in_caption(naming: Naming, name: str) -> bool:
    view = naming.plan.view
    keyed = {key.header for key in naming.plan.headers.values()}
    corner = [row[view.first] for row in view.head]
    words = [t for n, row in enumerate(view.head, 1) if n not in keyed for t in row if "=" in t]
    texts = [*corner, *words, *view.caption.splitlines()]
    found = {f[1] for text in texts if (f := find_caption(text, f"{name}="))}
    return len(found) == 1 and name not in CONSTANTS


def _bind_by_elimination(naming: Naming) -> None:
    """A name that no header has means the one column that is left for it."""
    plan, named = naming.plan, set(naming.columns.values())
    first = next((column for column in plan.columns if not column.text), None)
    lefts = [name for name in naming.loose if name in naming.equations]
    rights = [name for name in naming.loose if name not in lefts]
    if plan.lanes and len(rights) == 1 and _has_one_argument(naming, first):
        assert first is not None
        naming.columns[rights[0]] = first
        naming.loose.remove(rights.pop())
    if plan.lanes:
        room = len([lane for lane in plan.lanes if lane not in named])
        if len(lefts) > room or (rights and len(naming.loose) > room) or len(rights) > 1:
            raise _unknown(lefts[room] if len(lefts) > room else rights[0], naming)
        return
    free = [c for c in plan.columns if not c.text and c not in named and c not in naming.keys]
    variable = any(naming.columns.get(name) for name in naming.reads())
    if len(rights) == 1 and not variable and first in free and len(free) == len(lefts) + 1 <= 2:
        naming.columns[rights.pop()] = free.pop(0)
    free = [column for column in free if column is not first or naming.keys or len(free) == 1]
    if len(lefts) == len(free) == 1:
        naming.columns[lefts.pop()] = free[0]
    # Among columns with no header at all, the formula will tell which it describes.
    undecided = naming.keys and not plan.view.head and len(lefts) <= len(free)
    if rights or (lefts and not undecided):
        raise _unknown([*lefts, *rights][0], naming)
    naming.loose = lefts


def _has_one_argument(naming: Naming, first: Column | None) -> bool:
    """Whether the formulas of a matrix name neither its rows nor its columns yet."""
    named = {*naming.columns, *naming.plan.headers} & set(naming.reads())
    return first is not None and not named and not naming.keys and len(naming.plan.lanes) == 1


def _unknown(name: str, naming: Naming) -> FormulaError:
    plan = naming.plan
    worded = [column for column in plan.columns if column.text]
    if worded and find_column(name, worded, STRICT):
        return FormulaError(f"The column {name!r} holds text, so a formula cannot use it.")
    typed = {column: own for own, column in naming.columns.items() if not own.startswith("_")}
    keys = [*(typed[key] for key in naming.keys if key in typed), *plan.headers]
    columns = [c for c in naming.everything if not c.text and not (c in naming.keys and c in typed)]
    columns = [column for column in columns if column.position != "value"]
    return FormulaError(
        f"Nothing is called {name!r}. "
        + (f"The keys are {', '.join(keys)}. " if keys else "")
        + (f"The columns are: {listing(columns, naming.everything)}. " if columns else "")
        + "Give a constant with --set NAME=VALUE or --fit NAME"
        + ("." if plan.lanes else ", and the variables of a matrix with --rows and --cols.")
    )


def _choose_keys(naming: Naming) -> None:
    defined = [naming.columns[name] for name in naming.equations if name in naming.columns]
    if len(set(defined)) < len(defined):
        raise FormulaError("Two formulas give the same column. Each column has one law.")
    if clash := next((key for key in naming.keys if key in defined), None):
        raise FormulaError(f"Column {clash.index + 1} is the row variable, so no formula gives it.")
    read = [naming.columns[name] for name in naming.reads() if name in naming.columns]
    choice = choose_keys(naming.plan, naming.keys, defined, read)
    naming.keys, naming.follower = choice.keys, choice.follower


def final_names(naming: Naming) -> tuple[dict[Column, str], dict[Column, str]]:
    """Each column's name, the user's first; and the formula of each column, over those names."""
    names: dict[Column, str] = {}
    for name, column in naming.columns.items():
        if not name.startswith(f"_{column.position}"):
            names.setdefault(column, name)
    taken = {
        *naming.columns,
        *naming.reads(),
        *naming.constants,
        *naming.plan.headers,
        *naming.captions,
    }
    rest = [column for column in naming.everything if column not in names]
    names |= default_names(rest, taken)
    if naming.plan.lanes and (key := naming.keys[0]) in rest:
        # Beside a matrix, a column with the key's title restates it, and yields the name.
        title = sanitize(key.heading.title)
        others = {name.casefold() for name in (*taken, *names.values())}
        short = len(title) < len(names[key]) or names[key] == key.position
        names[key] = (
            title if short and is_name(title) and title.casefold() not in others else names[key]
        )
    renamed = {old: names[c] for old, c in naming.columns.items() if names[c] != old}
    formulas = {
        naming.columns[left]: parse(right).rename(renamed).text if renamed else right
        for left, right in naming.equations.items()
    }
    return names, formulas
