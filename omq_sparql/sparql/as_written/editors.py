"""A whole query or update, edited for wrapped literals."""

import sys
from collections.abc import Mapping

from omq_sparql.sparql.as_written.matches import MatchEditor, Spellings
from omq_sparql.sparql.parser import QueryReader
from omq_sparql.sparql.splice import Edit, splice
from omq_sparql.sparql.terms import Source
from omq_sparql.sparql.update import UpdateReader


def edited_query(
    text: str, base: str | None, prefixes: Mapping[str, str], spellings: Spellings, has_cased_tags: bool
) -> str:
    """Of a `Query.text`, or of a plan for one."""
    editor = _QueryEditor(Source(text, base, prefixes, sys.maxsize, is_planned=True), spellings)
    editor.has_cased_tags = has_cased_tags
    editor.query(())
    return _edited(editor, spellings)


def edited_update(
    text: str, base: str | None, prefixes: Mapping[str, str], spellings: Spellings, has_cased_tags: bool
) -> tuple[str, list[str]]:
    """Of an `Update.text`. Also gives the text of each template or data that it inserts."""
    editor = _UpdateEditor(Source(text, base, prefixes, sys.maxsize), spellings)
    editor.has_cased_tags = has_cased_tags
    editor.update()
    if editor.written_out:
        return edited_update(splice(text, editor.written_out), base, prefixes, spellings, has_cased_tags)
    return _edited(editor, spellings), editor.inserted


def _edited(editor: MatchEditor, spellings: Spellings) -> str:
    if not (spellings or editor.own_literals or editor.makes_literals or editor.has_cased_tags):
        return editor.text
    blocks = (edit for block in editor.data_blocks for edit in block.edits(editor.spellings))
    return splice(editor.text, [*editor.edits, *blocks])


class _QueryEditor(MatchEditor, QueryReader):
    pass


class _UpdateEditor(MatchEditor, UpdateReader):
    def __init__(self, source: Source, spellings: Spellings) -> None:
        super().__init__(source, spellings)
        self.written_out: list[Edit] = []  # DELETE WHERE in full, as only a WHERE clause can have VALUES
        self.inserted: list[str] = []

    def _operation(self) -> None:
        super()._operation()
        self.may_tabulate = False

    def _quads(self, clause: str) -> int:
        start, self.is_deleting = self.position, clause == "DELETE"
        end_of_keyword, quads = self.end, super()._quads(clause)
        self.is_deleting = False
        if clause.startswith("INSERT"):
            self.inserted.append(self.text[start : self.end])
        elif clause == "DELETE WHERE":
            before = end_of_keyword - len("WHERE")
            self.written_out.append(((before, before), f" {self.text[start : self.end]} "))
            self.written_out += [edit for edit in self.signed_numbers if edit[0][0] >= start]
        return quads
