"""The parts of an audit that are stored as JSON, and the way back."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple
from typing import Any

import numpy as np

from tablekit.model.arrays import Floats, Texts
from tablekit.model.audit import Calibration, KeyCells, PageSpan
from tablekit.model.grid import Box, Grid
from tablekit.model.info import Claim, Constant, Key, Pipe, Quantity, TableInfo


def _text(value: object) -> str:
    """JSON for Python alone to read: it may hold NaN and Infinity."""
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=_plain)


def _plain(value: Any) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return dict(value) if isinstance(value, Mapping) else list(value)


def encode_info(info: TableInfo) -> str:
    return _text(asdict(info))


def decode_info(text: str) -> TableInfo:
    data = json.loads(text)
    nested = {
        "keys": tuple(Key(**key) for key in data["keys"]),
        "quantities": tuple(
            Quantity(**{**each, "keys": tuple(each["keys"])}) for each in data["quantities"]
        ),
        "constants": tuple(Constant(**constant) for constant in data["constants"]),
        "claims": tuple(Claim(**claim) for claim in data["claims"]),
        "rules": tuple(data["rules"]),
        "pipe": data["pipe"] and Pipe(**data["pipe"]),
    }
    return TableInfo(**{**data, **nested})


def encode_calibrations(calibrations: Mapping[str, Calibration]) -> str:
    return _text({name: vars(calibration) for name, calibration in calibrations.items()})


def decode_calibrations(text: str) -> dict[str, Calibration]:
    return {name: Calibration(**data) for name, data in json.loads(text).items()}


def encode_key_texts(texts: Mapping[str, Mapping[float, str]]) -> str:
    return _text({name: list(pairs.items()) for name, pairs in texts.items()})


def decode_key_texts(text: str) -> dict[str, dict[float, str]]:
    return {name: dict(pairs) for name, pairs in json.loads(text).items()}


def encode_pages(pages: Sequence[PageSpan]) -> str:
    return _text([vars(page) for page in pages])


def decode_pages(text: str) -> tuple[PageSpan, ...]:
    return tuple(PageSpan(**data) for data in json.loads(text))


def encode_key_cells(key_cells: Sequence[KeyCells]) -> str:
    return _text([vars(each) for each in key_cells])


def decode_key_cells(text: str, info: TableInfo) -> tuple[KeyCells, ...]:
    def decode(data: dict[str, Any]) -> KeyCells:
        arrays = {
            "text": np.array(data["text"], dtype=object),
            "value": _key_values(info.key(data["key"]), data["value"]),
            **{name: np.array(data[name], np.int64) for name in ("line", "field", "finding")},
        }
        return KeyCells(**{**data, **arrays})

    return tuple(map(decode, json.loads(text)))


def encode_grid(grid: Grid) -> str:
    boxes = [[*position, *astuple(box)] for position, box in grid.boxes.items()]
    spans = [[*position, *corner] for position, corner in grid.spans.items()]
    return _text({**vars(grid), "boxes": boxes, "spans": spans})


def decode_grid(text: str) -> Grid:
    data = json.loads(text)
    boxes = {(row, field): Box(*box) for row, field, *box in data["boxes"]}
    spans = {(row, field): (top, left) for row, field, top, left in data["spans"]}
    return Grid(**{**data, "boxes": boxes, "spans": spans})


def decode_keys(lists: Sequence[str], info: TableInfo) -> dict[str, Floats | Texts]:
    """One array for each key, from the cells' `inputs.key_lists`."""
    rows = json.loads("[" + ",".join(lists) + "]")
    return {
        key.name: _key_values(key, [row[position] for row in rows])
        for position, key in enumerate(info.keys)
    }


def _key_values(key: Key, values: Sequence[Any]) -> Floats | Texts:
    if key.label:
        return np.array([value or "" for value in values], dtype=object)
    return np.array(values, dtype=np.float64)
