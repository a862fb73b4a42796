"""Pieces of the HTML that QTextDocument reads. Every text passed in is escaped, unless it is already `Html`."""

import html
from collections.abc import Iterable, Sequence


class Html(str):
    """Markup, as opposed to text."""


def escaped(text: str) -> Html:
    return text if isinstance(text, Html) else Html(html.escape(text))


def joined(parts: Iterable[str]) -> Html:
    return Html("".join(map(escaped, parts)))


def tag(name: str, *content: str, **attributes: object) -> Html:
    listed = "".join(f' {key}="{html.escape(str(value))}"' for key, value in attributes.items())
    return Html(f"<{name}{listed}>{joined(content)}</{name}>")


def paragraphs(text: str) -> Html:
    return joined(tag("p", part) for part in text.split("\n\n") if part.strip())


def bullets(items: Iterable[str]) -> Html:
    return tag("ul", *(tag("li", item) for item in items))


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Html:
    head = tag("tr", *(tag("th", cell, align="left") for cell in header))
    body = (tag("tr", *(tag("td", cell, valign="middle") for cell in row)) for row in rows)
    return tag("table", head, *body, border=1, cellpadding=4, style="border-collapse: collapse; border-color: #999")
