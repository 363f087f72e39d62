"""Results as text, and as tables in a notebook."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

_MOST_ROWS = 60


def with_notes(table: str, notes: list[str]) -> str:
    return "\n".join([table, *(f"note: {note}" for note in notes)]).rstrip()


def html_with_notes(table: str, notes: list[str]) -> str | None:
    """None leaves a result that was pickled without its table to its plain text."""
    if not table:
        return None
    return table + "".join(f"<p><b>Note:</b> {html.escape(note)}</p>" for note in notes)


def html_table(
    heading: str, titles: Sequence[str], rows: Iterable[Sequence[Any]], count: int
) -> str:
    def line(tag: str, cells: Sequence[Any]) -> str:
        texts = (f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"

    body = "".join(line("td", row) for _, row in zip(range(_MOST_ROWS), rows, strict=False))
    more = f"<p>… and {count - _MOST_ROWS} more rows</p>" if count > _MOST_ROWS else ""
    table = f"<table><thead>{line('th', titles)}</thead><tbody>{body}</tbody></table>"
    return f"<p>{html.escape(heading)}</p>{table}{more}"
