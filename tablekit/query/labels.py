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

    def find(self, text: str, *, loose: bool = False) -> int:
        """The index of the one name that `text` spells, whatever its case and accents.

        Steps of a path may be left out. With `loose`, some of a name's words are enough.
        """
        if text in self._exact:
            return self._exact[text]
        steps, words = _steps(text), _words(text)
        having_words = self._where(lambda name: bool(words) and words <= _words(name))
        tries = [
            self._where(lambda name: name == text),
            self._where(lambda name: _steps(name) == steps),
            self._where(lambda name: bool(words) and _within(steps, _steps(name))),
        ]
        if loose:
            listed = self._where(lambda name: words in map(_words, name.split(",")))
            tries += [listed, having_words]
        found = next(filter(None, tries), [])
        if len(found) == 1:
            return found[0]
        raise QueryError(self._advice(text, found or having_words))

    def _where(self, test: Callable[[str], bool]) -> list[int]:
        return [index for index, names in enumerate(self._spellings) if any(map(test, names))]

    def _advice(self, text: str, candidates: Sequence[int]) -> str:
        if len(candidates) > 1:
            return f"{self.key}={text!r} may mean: {self._listing(candidates)}."
        if candidates:
            return f"There is no {self.key} {text!r}. Did you mean {self._listing(candidates)}?"
        every = [*self.names, *(name for names in self._spellings for name in sorted(names))]
        every += [name.rpartition(">")[2].strip() for name in every]
        close = suggest(text, dict.fromkeys(every))
        advice = (
            close
            if close.endswith("?")
            else f"Choose from: {self._listing(range(len(self.names)))}."
        )
        return f"There is no {self.key} {text!r}. {advice}"

    def _listing(self, indices: Sequence[int]) -> str:
        more = f"; and {len(indices) - _MOST_SHOWN} more" if len(indices) > _MOST_SHOWN else ""
        return "; ".join(repr(self.names[index]) for index in indices[:_MOST_SHOWN]) + more


def _fold(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_LOOK_ALIKES)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _steps(text: str) -> list[str]:
    return ["".join(step.split()) for step in _fold(text).split(">")]


def _within(steps: Sequence[str], path: Sequence[str]) -> bool:
    remaining = iter(path)
    return all(step in remaining for step in steps)


def _words(text: str) -> set[str]:
    return {word.removesuffix("s") or word for word in re.findall(r"\w+", _fold(text))}
