"""A table of raw cells: where its header is, and how to name a place in it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._headers import plain, read_header

HEAD = 200  # rows searched for the header, and sampled to tell text columns from numbers
MOST_CELLS = 30_000_000
MISSING = {"", "na", "n/a", "n.a.", "nan", "#n/a", "<na>", "null", "none", "-", "–", "—"}
UNSAVED = "=(unsaved formula)"

_VALUE = re.compile(r"[-+−]?[.,]?\d[\d\s.,'’:/+eTZ-]*(?:[AP]M)?|.*\d[ ,-]+\d{4}\b.*", re.I)
_MONTH_DATE = re.compile(r"\d\d?[ -][a-z]{3,9}[ -]\d\d.*", re.I)
_SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|mean|average|median|sd|stdev|sem):?", re.I)


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns of cells as they were found, with the source's own row numbers."""

    source: str
    names: list[str]
    cells: NDArray[np.object_]  # shape (rows, columns)
    rows: NDArray[Any]
    metric: str = ""  # an Incucyte export's "Metric:" line
    separator: str = ""
    guessed_encoding: bool = False
    remarks: tuple[str, ...] = ()

    def error(self, problem: str) -> ValueError:
        """An error about the table as a whole."""
        return ValueError(f"{self.source}: {problem}")

    def cell_error(self, row: int, column: int, problem: str) -> ValueError:
        """An error about one cell; `problem` continues a sentence that starts with its text."""
        cell = text_of(self.cells[row, column])
        said = f'"{cell:.60}" {problem}' if cell else f"the empty cell {problem}"
        if cell == UNSAVED:
            said = "the formula has no saved value. Open the workbook in a spreadsheet and save it."
        place = f'{self.source}, row {self.rows[row]}, column "{self.names[column]}"'
        return ValueError(f"{place}: {said}")

    def listed(self, columns: Iterable[int]) -> str:
        """The columns' names, quoted."""
        return listed(self.names[column] for column in columns)

    def find(self, name: object, flag: str) -> int:
        """The one column called `name`; letter case and a bracketed unit need not be given."""
        found = self._matches(name)
        if not found:
            columns = listed(self.names)
            raise self.error(f'there is no column "{name}" for {flag}. The columns are {columns}.')
        if len(found) > 1:
            raise self.error(
                f'the header "{name}" is repeated, in columns {found[0] + 1} and {found[1] + 1}. '
                f"Give each its own name, and choose with {flag}."
            )
        return found[0]

    def find_all(self, names: str | Iterable[object], flag: str) -> list[int]:
        """The columns in a list or a comma-separated string; a name may itself hold commas."""
        found = []
        for entry in [names] if np.isscalar(names) else names:
            parts = str(entry).split(",")
            while parts:
                spans = range(min(len(parts), 6), 0, -1)
                span = next((n for n in spans if self._matches(",".join(parts[:n]))), 1)
                found.append(self.find(",".join(parts[:span]).strip(), flag))
                del parts[:span]
        return list(dict.fromkeys(found))

    def is_unnamed(self, column: int) -> bool:
        """Whether the column's header is empty."""
        return self.names[column] == f"column {column + 1}"

    def holds_numbers(self, column: int) -> bool:
        """Whether most of a sample of the column's filled cells are numbers or dates."""
        sample = map(text_of, self.cells[:: max(1, len(self.cells) // HEAD), column])
        filled = [cell for cell in sample if cell.casefold() not in MISSING]
        return 2 * sum(map(is_value, filled)) > len(filled)

    def _matches(self, name: object) -> list[int]:
        keys = (("exact", text_of(name)), ("plain", plain(str(name))), ("bare", plain(str(name))))
        return next((self._index[key] for key in keys if key in self._index), [])

    @cached_property
    def _index(self) -> dict[tuple[str, str], list[int]]:
        index = defaultdict(list)
        for column, name in enumerate(self.names):
            for key in (("exact", name), ("plain", plain(name)), ("bare", _bare(name))):
                index[key].append(column)
        return index


def listed(names: Iterable[str]) -> str:
    """Quote the first few names, and count the rest."""
    quoted = [f'"{name:.60}"' for name in names]
    return ", ".join(quoted[:8]) + (f" and {len(quoted) - 8:,} more" if quoted[8:] else "")


def text_of(cell: object) -> str:
    """A cell as a spreadsheet would show it, trimmed."""
    if isinstance(cell, str):
        return " ".join(unicodedata.normalize("NFC", cell).split())
    return "" if pd.isna(cell) is True else str(cell).removesuffix(".0")


def is_value(text: str) -> bool:
    """Whether the text looks like a number or a date."""
    return len(text) < 60 and bool(_VALUE.fullmatch(text) or _MONTH_DATE.fullmatch(text))


def check_cells(source: str, rows: int, columns: int) -> None:
    """Refuse a table that is too large to hold."""
    if rows * columns > MOST_CELLS:
        raise ValueError(
            f"{source}: {rows:,} rows of {columns:,} columns are over the limit of "
            f"{MOST_CELLS:,} cells. Split the table, or delete the columns that are not needed."
        )


def find_header(head: Sequence[Sequence[object]], time: str | None) -> int | None:
    """The first row that names a time column and has times beneath it."""
    rows = [[text_of(cell) for cell in row] for row in head]

    def times(row: list[str]) -> list[int]:
        words = [(j, cell) for j, cell in enumerate(row) if cell and not is_value(cell)]
        if time is None:
            return [j for j, cell in words if read_header(cell).is_time]
        return [j for j, cell in words if plain(str(time)) in (plain(cell), _bare(cell))]

    for i, row in enumerate(rows):
        for j in times(row) if sum(map(bool, row)) > 1 else []:
            values = 0
            for below in rows[i + 1 :]:
                if j < len(below) and is_value(below[j]):
                    values += 1
                elif times(below):
                    break
                if values == 2:
                    return i
    return None


def split_header(
    source: str, cells: NDArray[np.object_], rows: NDArray[Any], time: str | None
) -> tuple[Table, int]:
    """Separate titles, the header and closing totals from the data; also give the header's row."""
    head = [[text_of(cell) for cell in row] for row in cells[:HEAD]]
    filled = [sum(map(bool, row)) for row in head]
    if not any(filled):
        raise ValueError(f"{source} is empty.")
    top = find_header(head, time)
    if top is None:
        top = filled.index(max(filled))
    units_only = all(read_header(c).is_unit for c in head[top] if c.casefold() not in MISSING)
    if top and units_only and filled[top - 1] >= filled[top]:  # the names are a row higher
        top -= 1
    names, start = head[top], top + 1
    if start < len(head) and _is_units_row(head[start]):
        units = [f" ({u.strip('()[]')})" * (u.casefold() not in MISSING) for u in head[start]]
        names, start = [name + unit for name, unit in zip(names, units, strict=True)], start + 1
    titles = (" ".join(filter(None, row)) for row in head[:top])
    metric = next((t[7:].strip() for t in titles if t.casefold().startswith("metric:")), "")
    if metric and any(row[0] == "Time Stamp:" for row in head):
        raise ValueError(
            f"{source} has a map of the plate for each scan. Export it with a row for each scan."
        )
    end, remarks = len(cells), []
    for i in range(len(cells) - 1, start, -1):
        labels = [(j, text) for j, text in enumerate(map(text_of, cells[i])) if text]
        if not labels:
            continue
        summary = [(j, text) for j, text in labels if _SUMMARY.fullmatch(text)]
        if not summary or summary[0][1] in cells[start:i, summary[0][0]]:
            break
        end = i
        remarks.append(f'Row {rows[i]} ("{summary[0][1]}") is a summary, and was left out.')
    names = [name.lstrip(": ") or f"column {j + 1}" for j, name in enumerate(names)]
    table = Table(source, names, cells[start:end], rows[start:end], metric, remarks=tuple(remarks))
    return table, top


def _bare(name: str) -> str:
    return re.sub(r" ?[(\[].*", "", plain(name))


def _is_units_row(row: list[str]) -> bool:
    units = [cell for cell in row if cell.casefold() not in MISSING]
    return any(read_header(cell).is_unit for cell in units) and not any(map(is_value, units))
