"""Finding a row by its English or its original name."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence

from tablekit.errors import QueryError, suggest

_MOST_SHOWN = 12  # candidates in a message
# Letters that keyboards and encodings swap: the Turkish dotless i, Arabic yeh and kaf.
_LOOK_ALIKES = str.maketrans("ıيىك", "iییک", "\u200c\u200e\u200f")


class Labels:
    """The names that one key takes. A name may be a path, such as "Metal pipes > Steel"."""

    def __init__(self, key: str, names: Sequence[str], originals: Mapping[str, str]) -> None:
        self.key, self.names = key, names
        self._spellings = [{name, originals.get(name, name)} for name in names]
        self._exact = {name: index for index, name in enumerate(names)}

    def find(self, text: str) -> int:
        """The index of the one name that `text` spells."""
        found = self.matches(text)
        if len(found) == 1:
            return found[0]
        raise QueryError(self._advice(text, found or self.matches(text, loose=True)))

    def matches(self, text: str, *, loose: bool = False) -> list[int]:
        """The names that `text` spells best, whatever its case and accents.

        Steps of a path may be left out. With `loose`, some of a name's words are enough.
        """
        if text in self._exact:
            return [self._exact[text]]
        steps, words = _steps(text), words_of(text)
        tests: list[Callable[[str], bool]] = [
            lambda name: name == text,
            lambda name: _steps(name) == steps,
            lambda name: bool(words) and _within(steps, _steps(name)),
        ]
        if loose and words:
            tests.append(lambda name: words in map(words_of, name.split(",")))
            tests.append(lambda name: words <= words_of(name))
        return next(filter(None, map(self._where, tests)), [])

    def _where(self, test: Callable[[str], bool]) -> list[int]:
        return [index for index, names in enumerate(self._spellings) if any(map(test, names))]

    def _advice(self, text: str, candidates: Sequence[int]) -> str:
        named = listing([self.names[index] for index in candidates])
        if len(candidates) > 1:
            return f"{self.key}={text!r} may mean: {named}."
        if candidates:
            return f"There is no {self.key} {text!r}. Did you mean {named}?"
        every = [*self.names, *(name for names in self._spellings for name in sorted(names))]
        every += [name.rpartition(">")[2].strip() for name in every]
        close = suggest(text, dict.fromkeys(every))
        advice = close if close.endswith("?") else f"Choose from: {listing(self.names)}."
        return f"There is no {self.key} {text!r}. {advice}"


def listing(names: Sequence[str]) -> str:
    more = f"; and {len(names) - _MOST_SHOWN} more" if len(names) > _MOST_SHOWN else ""
    return "; ".join(map(repr, names[:_MOST_SHOWN])) + more


def _fold(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_LOOK_ALIKES)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _steps(text: str) -> list[str]:
    return ["".join(step.split()) for step in _fold(text).split(">")]


def _within(steps: Sequence[str], path: Sequence[str]) -> bool:
    remaining = iter(path)
    return all(step in remaining for step in steps)


def words_of(text: str) -> set[str]:
    return {word.removesuffix("s") or word for word in re.findall(r"\w+", _fold(text))}
