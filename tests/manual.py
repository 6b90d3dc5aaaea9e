"""The README and the pages under docs/, parsed as GitHub would show them."""

import re
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from markdown_it import MarkdownIt
from running import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


class Block(NamedTuple):
    """A fenced block. A word after its language is the file in which the reader saves it."""

    language: str
    file: str | None
    text: str


@cache
def tokens(page):
    parsed = MarkdownIt("commonmark").enable("table").parse(page.read_text("utf-8"))
    return [one for token in parsed for one in (token, *(token.children or ()))]


def block(token):
    language, _, file = token.info.partition(" ")
    return Block(language, file or None, token.content)


def blocks(page):
    return [block(token) for token in tokens(page) if token.type == "fence"]


def spans(page):
    """Every `code span`."""
    return [token.content for token in tokens(page) if token.type == "code_inline"]


def links(page):
    found = (token.attrGet("href") or token.attrGet("src") for token in tokens(page))
    return [link for link in found if link and not link.startswith(("http:", "https:"))]


def anchors(page):
    pairs = pairwise(tokens(page))
    titles = (after.content for token, after in pairs if token.type == "heading_open")
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}
