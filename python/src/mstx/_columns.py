"""Works out which of a table's columns the options name."""

import numbers
import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from ._child import InputError
from ._options import TESTS, as_list

# The command takes these for positions, or for something else than a name.
_NOT_A_NAME = re.compile(r"[+-]?\d+(-\d+)?|all|\s.*|.*\s|", re.DOTALL | re.IGNORECASE)
_TESTED_COLUMN = re.compile(r"\s*(.*?)\s*[<>=!]")


def keeps_all(options: Mapping[str, Any]) -> bool:
    keep = options.get("keep")
    return isinstance(keep, str) and keep == "all"


def find_column(names: list[str], asked: str) -> int | None:
    """The position of a column that mstx has accepted: by name, by number from 1, or by name in another case."""
    for spellings in (names, [str(i + 1) for i in range(len(names))]):
        if asked in spellings:
            return spellings.index(asked)
    return next((i for i, name in enumerate(names) if name.strip().lower() == asked.strip().lower()), None)


def select(names: Sequence[Hashable], options: Mapping[str, Any]) -> tuple[list[int], dict[str, Any]]:
    """Returns the positions of the columns to send, and the options that name columns, respelt to suit.

    A name with no exact match is left to mstx, which sees every column, and forgives its case or suggests another.
    """
    names = list(names)
    asked = _asked(names, options)
    found = {option: [_find(names, item) for item in items] for option, items in asked.items()}
    needed = [position for items in asked.values() for item in items for position in _parts(names, item)]
    needed += [None if name is None else _find(names, name) for name in tested(options)]
    sent = list(range(len(names)))
    if "columns" in asked and not keeps_all(options) and None not in needed:
        sent = sorted({position for position in needed if position is not None})
    texts = [str(names[position]) for position in sent]

    def spell(item: Any, position: int | None) -> Any:
        if position is None:
            return item
        text = str(names[position])
        return sent.index(position) + 1 if _NOT_A_NAME.fullmatch(text) or texts.count(text) > 1 else text

    respelt: dict[str, Any] = {option: list(map(spell, asked[option], found[option])) for option in asked}
    if "label_column" in respelt:
        respelt["label_column"] = respelt["label_column"][0]
    return sent, respelt


def _asked(names: list[Hashable], options: Mapping[str, Any]) -> dict[str, list[Any]]:
    asked = {}
    if options.get("columns") is not None:
        asked["columns"] = _items(names, options["columns"])
    if options.get("keep") is not None and not keeps_all(options):
        asked["keep"] = _items(names, options["keep"])
    if options.get("label_column") is not None:
        asked["label_column"] = [options["label_column"]]
    return asked


def _items(names: list[Hashable], value: Any) -> list[Any]:
    if isinstance(value, str) and value not in names:
        return list(value.split(","))
    return as_list(value)


def _find(names: list[Hashable], item: Any) -> int | None:
    if names.count(item) == 1:
        return names.index(item)
    if isinstance(item, str):
        return None
    # Beside names that are numbers, a number cannot also be a position.
    has_numbers = any(isinstance(name, numbers.Integral) for name in names)
    if isinstance(item, numbers.Integral) and not has_numbers and 1 <= int(item) <= len(names):
        return int(item) - 1
    counting = "" if has_numbers else ", or by number from 1"
    raise InputError(f"mstx: there is no one column {item!r}; give them by name{counting}: {names[:50]}")


def _parts(names: list[Hashable], item: Any) -> list[int | None]:
    """The columns that an item needs, which for A+B are both."""
    if isinstance(item, str) and item not in names:
        return [None if _NOT_A_NAME.fullmatch(part) else _find(names, part) for part in item.split("+")]
    return [_find(names, item)]


def tested(options: Mapping[str, Any]) -> list[str | None]:
    """The column that each test reads, or None where only mstx can tell."""
    tests = [test for option in TESTS if options.get(option) is not None for test in as_list(options[option])]
    matches = (_TESTED_COLUMN.match(str(test)) for test in tests)
    return [match[1] if match and not _NOT_A_NAME.fullmatch(match[1]) else None for match in matches]
