"""Writes a report in Word's format, with real headings, lists and tables, so that it can be edited."""

import datetime
import io
from collections.abc import Mapping
from typing import Any

from reefgui.base.translation import language
from reefgui.reports.document import Bullets, Heading, Paragraph, Picture, Report, Table, Tone, printable

# A4, in centimetres.
_PAGE_WIDTH, _PAGE_HEIGHT = 21.0, 29.7
_TEXT_WIDTH = 16.0
_GREY = "56646E"
# Word refuses a longer title or author.
_LONGEST_PROPERTY = 255


def word_bytes(report: Report, pictures: Mapping[Picture, bytes]) -> bytes:
    """`pictures` holds a PNG for each of the report's."""
    import docx

    document = docx.Document()
    _set_up_pages(document, report)
    _set_properties(document, report)
    document.add_heading(printable(report.title), 0)
    _add_text(document, report.byline, Tone.ASIDE)
    for block in report.blocks:
        match block:
            case Heading():
                heading = document.add_heading(printable(block.text), 1)
                heading.paragraph_format.page_break_before = block.new_page
            case Paragraph():
                _add_text(document, block.text, block.tone)
            case Bullets():
                for item in block.items:
                    _add_text(document, item, block.tone, "List Bullet")
            case Table():
                _add_table(document, block)
            case Picture():
                _add_picture(document, block, pictures[block])
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _set_up_pages(document: Any, report: Report) -> None:
    from docx.shared import Cm, Pt, RGBColor

    section = document.sections[0]
    section.page_width = Cm(_PAGE_WIDTH)
    section.page_height = Cm(_PAGE_HEIGHT)
    section.left_margin = section.right_margin = Cm((_PAGE_WIDTH - _TEXT_WIDTH) / 2)
    normal = document.styles["Normal"]
    normal.font.name = "Calibri"
    normal.font.size = Pt(10.5)
    normal.paragraph_format.space_after = Pt(6)
    # So that Word checks the spelling in the report's language.
    normal.element.get_or_add_rPr().append(_element("w:lang", val=language().code))
    for name in ("Caption", "Footer"):
        small = document.styles[name].font
        small.bold = False
        small.size = Pt(8.5)
        small.color.rgb = RGBColor.from_string(_GREY)
    footer = section.footer.paragraphs[0]
    footer.text = f"{printable(report.footer)}  ·  "
    footer._p.append(_element("w:fldSimple", instr="PAGE"))


def _set_properties(document: Any, report: Report) -> None:
    properties = document.core_properties
    properties.title = printable(report.title)[:_LONGEST_PROPERTY]
    properties.author = printable(report.author)[:_LONGEST_PROPERTY]
    properties.comments = ""
    properties.created = properties.modified = datetime.datetime.now(datetime.UTC)


def _element(tag: str, **attributes: str) -> Any:
    """For the few things that python-docx has no name for."""
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    return OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})


def _add_text(document: Any, text: str, tone: Tone, style: str | None = None) -> None:
    from docx.shared import Pt

    paragraph = document.add_paragraph(style=style or ("Caption" if tone is Tone.ASIDE else None))
    run = paragraph.add_run(printable(text))
    if tone is Tone.LEADING:
        run.font.size = Pt(12)


def _add_table(document: Any, block: Table) -> None:
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.shared import Cm, Pt

    table = document.add_table(0, len(block.columns), "Light List Accent 1")
    table.autofit = False
    for column, share in zip(table.columns, block.shares, strict=True):
        column.width = Cm(share * _TEXT_WIDTH)
    for index, texts in enumerate([[column.title for column in block.columns], *block.rows]):
        row = table.add_row()
        row._tr.get_or_add_trPr().append(_element("w:cantSplit"))
        if index == 0:
            row._tr.get_or_add_trPr().append(_element("w:tblHeader"))
        for cell, column, text in zip(row.cells, block.columns, texts, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph.add_run(printable(text)).font.size = Pt(9)
            paragraph.paragraph_format.space_after = Pt(2)
            paragraph.paragraph_format.keep_with_next = index == 0
            if column.numeric:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    document.add_paragraph().paragraph_format.space_after = Pt(0)


def _add_picture(document: Any, block: Picture, png: bytes) -> None:
    from docx.shared import Cm

    paragraph = document.add_paragraph()
    paragraph.paragraph_format.keep_with_next = True
    picture = paragraph.add_run().add_picture(io.BytesIO(png), width=Cm(_TEXT_WIDTH))
    # The text that a screen reader gives in the picture's place.
    picture._inline.docPr.set("descr", printable(block.caption))
    _add_text(document, block.caption, Tone.ASIDE)
