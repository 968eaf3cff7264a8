"""How results appear in a notebook."""

import dataclasses
from collections.abc import Iterable
from html import escape
from typing import Any


def table(rows: Iterable[Iterable[object]], header: Iterable[str] = ()) -> str:
    def line(cells: Iterable[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    return "<table>" + line(header, "th") + "".join(line(row, "td") for row in rows) + "</table>"


class AsTable:
    """A dataclass that a notebook shows as a table of its short fields."""

    def _repr_html_(self: Any) -> str:
        fields = [(f.name, getattr(self, f.name)) for f in dataclasses.fields(self) if f.repr]
        return table((name, value) for name, value in fields if value is not None)
