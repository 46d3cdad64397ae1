"""The example workbook that `gpu-aco template` writes."""

import io
import os
from datetime import date, datetime, time
from typing import TYPE_CHECKING

from gpu_aco._base.choices import DATE_ORDERS, FLOWS, OBJECTIVES, TIE_BREAKS, UNIT_SECONDS
from gpu_aco._base.errors import InputError
from gpu_aco._base.text import printable
from gpu_aco._files.read.workbook import MARK
from gpu_aco._files.write.destination import PathLike, check_output, write_atomically

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_Rows = list[list[str | float | date | time | None]]
_FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "hh:mm"}
_CHOICES = {"Time unit": tuple(UNIT_SECONDS), "Flow": FLOWS, "Dates": DATE_ORDERS}
_CHOICES |= {"Overtaking": ("yes", "no"), "Objective": OBJECTIVES, "Then": (*TIE_BREAKS, "none")}
_NOTE_WIDTH = 100


def _day(number: int) -> date:
    return date(2027, 1, number)


def _at(day: int, hour: int) -> datetime:
    return datetime(2027, 1, day, hour)


_SHEETS: dict[str, _Rows] = {
    "Jobs": [
        [
            *("Job", "Product", "Quantity", "Saw", "Drill", "Paint", "Assemble"),
            *("Due", "Release", "Priority", "After", "Frozen"),
            *("Wait after Paint", "Max wait after Paint", "Sublots"),
        ],
        ["Wardrobes", "Oak", 4, 45, 35, 90, 60, _day(8), None, 1, None, None, 240],
        ["Desks", "White", 6, 30, 25, 50, 40, _day(7), None, 2, None, None, 120],
        ["Bar stools", "Black", 12, 8, 10, 20, 12, _day(5), None, 1, None, None, None, None, 3],
        ["Bookcases", "White", 5, 35, 45, 55, 30, _day(8), _day(5), 1],
        ["Table legs", "Oak", 16, 6, 5, 12, None, _day(7), None, 1],
        ["Table tops", "Oak", 4, 30, None, 70, 45, _day(7), None, 3, None, None, 240],
        ["Benches", "Black", 6, 20, 10, 45, 15, _day(8), None, 1],
        ["Shelves", "White", 15, 8, 6, 16, 5, _at(5, 12), None, 2],
        ["Bed frames", "Oak", 3, 55, 30, 80, 50, _day(8), _at(5, 10), 1],
        ["Picture frames", "Black", 20, 4, None, 10, 6, _day(4), None, 1],
        ["Desks lot 2", "White", 4, 30, 25, 50, 40, _day(7), None, 1, "Desks", None, 120],
        ["Stock crates", "Oak", 10, 10, 8, None, 14, None, None, 1],
    ],
    "Machines": [
        ["Machine", "How many", "Free from", "Set up for", "Stage", "Speed"],
        ["Saw", 1],
        ["Drill", 1, _at(4, 7)],
        ["Paint", 2, None, "White"],
        ["Main bench", 1, None, None, "Assemble"],
        ["Side bench", 1, None, None, "Assemble", 0.5],
    ],
    "Changeovers": [
        ["Machine", "From product", "To product", "Time"],
        ["Paint", "White", "Oak", 20],
        ["Paint", "White", "Black", 15],
        ["Paint", "Oak", "White", 30],
        ["Paint", "Oak", "Black", 15],
        ["Paint", "Black", "White", 60],
        ["Paint", "Black", "Oak", 45],
    ],
    "Shifts": [
        ["Machine", "Days", "From", "To"],
        ["All", "Mon-Fri", time(6), time(11)],
        ["All", "Mon-Fri", time(11, 30), time(14, 30)],
    ],
    "Overtime": [
        ["Machine", "Days or date", "From", "To"],
        ["Paint", "Mon-Fri", time(14, 30), time(18)],
    ],
    "Holidays": [["From", "To", "Note"], [_day(6), _day(6), "Public holiday"]],
    "Downtime": [["Machine", "From", "To", "Note"], ["Drill", _at(5, 8), _at(5, 10), "Service"]],
    "Progress": [["Job", "Machine", "Status", "Time left", "Pieces left"]],
    "Settings": [
        ["Setting", "Value", "Note"],
        ["Start", _at(4, 6), "When the plan begins. --start replaces it."],
        ["Time unit", "min", "Of all times: s, min, h or d."],
        ["Flow", "buffered", "Or blocking, or no-wait."],
        ["Dates", None, "For dates typed as text: is 03/04/2027 day-first or month-first?"],
        ["Ignore", None, "Columns of Jobs that are not machines, with commas between them."],
        ["Objective", "tardiness", "What to minimise. --objective replaces it."],
        ["Then", "flowtime", "Chooses among plans that tie: flowtime finishes jobs early."],
        ["Overtaking", "yes", "Must be no for longest waits, blocking and no-wait."],
        ["Unbroken", None, "The stages whose work must not pause over a break, or all."],
    ],
    "Notes": [
        ["Where", "Note"],
        ["To plan", "Run: gpu-aco solve shop.xlsx --output plan.xlsx"],
        ["To replan", 'Add: --from plan.xlsx --now "2027-01-05 06:00", with a new --output.'],
        ["All sheets", "Replace the example. Only Jobs is needed, with names and times."],
        ["Jobs", "A column for each machine, in the line's order, with the time for one piece."],
        ["", "An empty time means that the job skips the machine. A 0 still takes its turn."],
        ["", "Due: a date without a time means the end of that day. Empty is never late."],
        ["", "Release: the job cannot start earlier. A date alone means the start of that day."],
        ["", "Priority: a job with 3 counts three times as much as one with 1."],
        ["", "After: jobs that go ahead of it at each stage. They need not be finished first."],
        ["", "Frozen: 1, 2, 3 and so on for the jobs that the order has to begin with."],
        ["", "Wait after, Max wait after: the least and the most time until the next stage."],
        ["", "Sublots: the job moves on in so many parts, and the next stage can start sooner."],
        ["Machines", "How many stand side by side, when they are free, and what they last made."],
        ["", "Machines of one Stage are alternatives. Give each a Speed, or a column on Jobs."],
        ["", "On any sheet, Paint #2 is the second of the Paint machines."],
        ["Changeovers", "A row for each change of product. * is any product; named ones go first."],
        ["", "No changeover is needed within a product, or on a machine without rows."],
        ["Shifts", "Every week. A machine with rows of its own works only those."],
        ["", "A night shift, such as 22:00 to 06:00, belongs to the day on which it begins."],
        ["", "Without this sheet, the shop works around the clock."],
        ["Overtime", "Adds to the shifts: every week for days such as Sat, or once for a date."],
        ["Holidays", "No machine works. Dates without a time are whole days, the last included."],
        ["Downtime", "The same for one machine. Work pauses, and then resumes."],
        ["Progress", "For a replan, only what differed: finished, not begun, or what is left."],
        ["Lateness", "Counts working time; with waits or unbroken work, the clock's time."],
    ],
}


def write_template(path: PathLike) -> None:
    from openpyxl import Workbook

    check_output(path, kind="workbook")
    if os.path.lexists(path):
        raise InputError(f"cannot write {printable(path)}: it exists, and may have been filled in")
    book = Workbook()
    book.remove(book.active)
    book.properties.creator, book.properties.keywords = "gpu-aco", MARK
    for title, rows in _SHEETS.items():
        _fill(book.create_sheet(title), rows)
    data = io.BytesIO()
    book.save(data)
    write_atomically(path, data.getvalue())


def _fill(sheet: "Worksheet", rows: _Rows) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation

    for row in rows:
        sheet.append(row)
        if choices := _CHOICES.get(str(row[0])):
            menu = DataValidation(type="list", formula1=f'"{",".join(choices)}"', allow_blank=True)
            menu.add(f"B{sheet.max_row}")
            sheet.add_data_validation(menu)
    bold = Font("Calibri", 11, bold=True)
    for heading, *cells in sheet.columns:
        heading.font, heading.fill = bold, PatternFill("solid", fgColor="DDE6F0")
        for cell in (heading, *cells):
            cell.number_format = _FORMATS.get(type(cell.value), "General")
            cell.alignment = Alignment(horizontal="left")
        width = max(len(str(cell.value or "")) for cell in (heading, *cells)) + 3
        sheet.column_dimensions[heading.column_letter].width = min(
            max(width, 9 if cells else 19), _NOTE_WIDTH
        )
    sheet.freeze_panes = "B2"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True  # one page wide, and as long as it takes
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
