"""Exports a page, and reads its film back without a browser."""

import json
import re
import zlib
from base64 import b64decode

from tests.cli.invoke import plrepl


class Page:
    def __init__(self, folder, text, *flags, name="program.txt", stdin=b""):
        source, self.path = folder / name, folder / "page.html"
        source.write_text(text, "utf-8")
        self.ran = plrepl("export", source, "-o", self.path, *flags, stdin=stdin)
        assert self.path.exists(), self.ran
        self.html = self.path.read_text("utf-8")
        packed = re.search(r'<script id="film"[^>]*>([^<]*)</script>', self.html)[1]
        *lines, self.ending = map(json.loads, zlib.decompress(b64decode(packed)).splitlines())
        self.steps = [line for line in lines if isinstance(line, dict)]
        self.parts = [line for line in lines if not isinstance(line, dict)]

    def rows(self, number):
        return [self.parts[row] for bundle in self.parts[number] for row in self.parts[bundle]]

    def variables(self, index):
        return {row[2]: row[3] for row in reversed(self.rows(self.steps[index]["variables"]))}

    def output(self, index):
        link, text = self.steps[index]["output"], ""
        while link is not None:
            link, piece, style = self.parts[link]
            text = (f"? {piece}\n" if style else piece) + text
        return text

    def said(self, index):
        return "".join(text for text, _ in self.steps[index]["said"])
