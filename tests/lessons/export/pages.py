"""Exports a page, and reads its recording back without a browser."""

import json
import re
import zlib
from base64 import b64decode

from tests.cli.invoke import plrepl


class ExportedPage:
    def __init__(self, folder, text, *flags, name="program.txt", stdin=b""):
        source, self.path = folder / name, folder / "page.html"
        source.write_text(text, "utf-8")
        self.result = plrepl("export", source, "-o", self.path, *flags, stdin=stdin)
        assert self.path.exists(), self.result
        self.html = self.path.read_text("utf-8")
        packed = re.search(r'<script id="recording"[^>]*>([^<]*)</script>', self.html)[1]
        *lines, self.ending = map(json.loads, zlib.decompress(b64decode(packed)).splitlines())
        self.steps = [line for line in lines if isinstance(line, dict)]
        self.parts = [line for line in lines if not isinstance(line, dict)]

    def rows(self, number):
        return [self.parts[row] for chunk in self.parts[number] for row in self.parts[chunk]]

    def variables(self, index):
        return {row[2]: row[3] for row in reversed(self.rows(self.steps[index]["variables"]))}

    def output(self, index):
        output_id, text = self.steps[index]["output"], ""
        while output_id is not None:
            output_id, piece, style = self.parts[output_id]
            text = (f"? {piece}\n" if style else piece) + text
        return text

    def reply(self, index):
        return "".join(text for text, _ in self.steps[index]["said"])
