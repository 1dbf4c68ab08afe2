"""MediaWiki tables. They are HTML in a shorter spelling, and are read as that."""

import re

from tablekit.model.grid import Document
from tablekit.read.formats.markup.html import read_html
from tablekit.read.source import Source

_ASIDES = re.compile(r"<!--.*?(?:-->|\Z)|<ref[^<>]*/>|<ref[^<>]*>.*?(?:</ref>|\Z)", re.DOTALL)
_LINK = re.compile(r"\[\[(?:[^\[\]]*\|)?([^\[\]|]*)\]\]|\[https?://[^\s\]]+ ?([^\[\]]*)\]")
_TEMPLATE = re.compile(r"\{\{([^{}]*)\}\}")
_NESTING = 8  # templates within templates
# What a template shows of its arguments, by their number. Any other stays in the cell as written.
_SHOWN = {
    "val nts ntsp formatnum nowrap nobr math mvar small big center right decimal-cell": {1: "{0}"},
    "0 ntsh hs efn sfn refn r cn anchor citation-needed": {0: "", 1: "", 2: "", 3: ""},
    "frac sfrac fraction": {1: "1/{0}", 2: "{0}/{1}", 3: "{0} {1}/{2}"},
    "e x10^": {1: "×10<sup>{0}</sup>"},
    "10^": {1: "10<sup>{0}</sup>"},
    "sup": {1: "<sup>{0}</sup>"},
    "sub": {1: "<sub>{0}</sub>"},
    "overline": {1: '<span style="text-decoration:overline">{0}</span>'},
    "sort": {2: "{1}"},
    "abbr tooltip": {2: "{0}"},
    "convert cvt": {2: "{0} {1}", 3: "{0} {1}", 4: "{0} {1}"},
    "diagonal-split-header": {2: "{0} \\ {1}"},
    "n/a na ndash mdash snd": {0: "–"},
    "minus −": {0: "−"},
    "nbsp thinsp": {0: " "},
    "pi": {0: "π"},
}
_FORMS = {name: forms for names, forms in _SHOWN.items() for name in names.split()}


def read(source: Source) -> Document:
    """The tables of a wiki page. A line is a table's row."""
    text = _LINK.sub(lambda link: link[1] or link[2] or "", _ASIDES.sub("", source.text))
    text = re.sub(r"<math[^<>]*>([^<]*)</math>", lambda m: f"${m[1].replace('|', '&#124;')}$", text)
    for _ in range(_NESTING):
        text = _TEMPLATE.sub(_expand, text)
    html, depth = [], 0
    for line in re.sub(r"'{2,5}", "", text).split("\n"):
        line = line.strip().lstrip(":")
        if line.startswith("{|"):
            depth += 1
            html.append(f"<table {line[2:]}><tr>")
        elif not depth:
            html.append(f"<p>{line.strip('= ')}</p>" if line else "")
        elif line.startswith("|}"):
            depth -= 1
            html.append("</table>")
        elif line.startswith("|-"):
            html.append(f"</tr><tr {line.lstrip('|-')}>")
        elif line.startswith("|+"):
            html.append(f"</tr>{_cell('caption', line[2:])}</caption><tr>")
        elif line.startswith(("|", "!")):
            cells = re.split(r"\|\||!!" if line[0] == "!" else r"\|\|", line[1:])
            html += [_cell("td", cell) for cell in cells]
        else:
            html.append(line)
    return read_html("\n".join(html), source, "wikitext")


def _cell(tag: str, text: str) -> str:
    attributes, bar, content = text.partition("|")
    return f"<{tag} {attributes}>{content}" if bar else f"<{tag}>{text}"


def _expand(template: re.Match[str]) -> str:
    name, *parts = (part.strip() for part in template[1].replace("formatnum:", "val|").split("|"))
    name = name.lower().replace(" ", "-")
    named = dict(part.split("=", 1) for part in parts if re.match(r"\w+=", part))
    plain = [part for part in parts if not re.match(r"\w+=", part)]
    if name == "gaps":
        name, plain = "val", ["".join(plain)]
    form = _FORMS.get(name, {}).get(len(plain))
    if form is None:
        return "&#123;&#123;" + template[1].replace("|", "&#124;") + "&#125;&#125;"
    power = f"×10<sup>{named['e']}</sup>" if "e" in named else ""
    return form.format(*plain) + power + (f" {named['u']}" if "u" in named else "")
