"""A filled-in workbook that explains itself."""

from decimal import Decimal
from pathlib import Path

from jsppm.model.partial_maintenance import with_policies
from jsppm.reading.dates import is_date, parse_date
from jsppm.reading.tables.load import sheets_of
from jsppm.reading.tables.shop import read_shop
from jsppm.reading.user_hints import Reading
from jsppm.writing.files import write_atomically
from jsppm.writing.save import save_shop
from jsppm.writing.sheets import Page, Value, workbook_bytes

# ruff: noqa: E501
# Each sheet as text: cells between bars, with numbers and dates as they are typed.
_SHEETS = {
    "Operations": """
job|step|step name|machine|setup|processing|quantity|wait|family|after step|after job|release|due|weight|firm deadline|tools held|size in load|status|pieces made|Part|Customer
Order 17|10|Cut|Saw|0.5|0.1|40||red||||2027-01-06|2||||done||Bracket|Northgate
Order 17|20|Face|Mill 1|1|0.15|40||red|||||||||running|10||
Order 17|20|Face|Mill 2|1.5|0.2|40||red||||||||||||
Order 17|30|Paint|Booth|0.25|0.05|40||red||||||||||||
Order 18|10|Mill the base|Mill 1|1|0.5|12||white||||2027-01-07|1||Vice||||Housing|Eastfield
Order 18|20|Cut the lid|Saw|0.5|0.25|12||white|none|||||||||||
Order 18|30|Braze|Oven|0.25|9 hours/order|12|2|white|10; 20|||||||12||||
Order 18|40|Paint|Booth|0.25|0.25|12||white||||||||||||
Order 19|10|Cut|Saw|0.5|0.2|25||red|||2027-01-04T10:00|2027-01-08|1||||||Lever|Northgate
Order 19|20|Bore|Mill 1; Mill 2|1|0.3|25||red|||||||Vice|||||
Order 19|30|Plate|Plater|0|16 hours/order|25||red||||||||||||
Order 20|10|Assemble|Bench|0|0.2|12||||Order 18; Order 19||2027-01-11|1|2027-01-14|||||Kit|Eastfield
""",
    "Machines": """
machine|count|efficiency|interval|mtbf|shape|scale|threshold|duration|cost|age|repair duration|repair cost|service crew|services done|setup crew|run crew|unattended|set up for|service at least every|last service ended|full load size|unlimited outside work
Saw|1||12|||||1|80|6|||Fitters||||||3mo|2026-11-02||
Mill 1|1||||2.5|40|0.1|2|200|8|6|900|Fitters|3|Setters|||||||
Mill 2|1|||33|||0.6|2|200|0|6|900|Fitters||Setters|||||||
Oven|1||||||||||||||||yes||||30|
Booth|1|||||||||||||||Painters||white||||
Bench|2|||||||||||||||Assemblers||||||
Plater|1|||||||||||||||||||||yes
""",
    "Crews": """
crew|size
Setters|1
Fitters|1
Painters|2
""",
    "People": """
person|member of crews|shifts
Ana|Assemblers|mon-fri 06:00-14:00
Ben|Assemblers; Inspectors|
""",
    "Tools": """
tool|copies to share
Vice|1
""",
    "Inspections": """
machine|inspection|falls due|again every|early by at most|duration|cost|crew
Booth|Extraction test|2027-01-20|3mo|1w|1|60|Inspectors
""",
    "Shifts": """
machine|crew|days|dates|from|to
Saw||mon-fri||06:00|14:00
Saw|||2027-01-09|06:00|12:00
|Fitters|mon-sat||06:00|14:00
""",
    "Levels": """
machine|name|every|duration|cost
Mill 1|Overhaul|4|6|900
""",
    "Changeovers": """
machine|from|to|time
Booth||red|0.5
Booth|red|white|2
Booth|white|red|0.5
""",
    "Downtime": """
machine|from|to
Mill 2|2027-01-05T06:00|2027-01-05T10:00
""",
    "Breaks": """
machine|crew|from|to
|Setters|2027-01-05T12:00|2027-01-05T14:00
""",
    "Holidays": """
machine|crew|date
|Painters|2027-01-08
""",
    "Calendar": """
setting|value
start|2027-01-04T06:00
unit|hours
shift|mon-fri 06:00-14:00
shift|mon-thu 14:00-22:00
holiday|2027-01-15
""",
    "Shop": """
setting|value
objective|tardiness
now|2027-01-04T08:00
""",
    "Read me": """
Where|What|What to enter
Start||Overwrite the examples, then run: jsppm solve FILE.xlsx -o plan.xlsx
||Only job, machine and processing are needed. Clear what you do not use.
||jsppm inspect FILE.xlsx shows how the workbook is understood.
Operations|job, step|A row per operation. A job's steps run by rising number.
|machine|Repeat the job and step, or write A; B, for alternatives.
|setup|Can be done before the job arrives, and does not wear the machine.
|processing|Machining time per piece, times the quantity. Also 1:30, 90min or 9 hours/order.
|wait|Cooling or transport after this step. The machine is free.
|family|A colour, material or tool set. See Changeovers.
|after step|The steps that this one follows, or none. Blank is the step before.
|after job|Orders that must be complete before this order begins.
|release, due|Dates, or hours since the start. A due date lasts until that day ends.
|weight|How much the order's lateness counts.
|firm deadline|Comes before all due dates. The plan says first if it is missed.
|tools held|From Tools, with ; between them. Held from the setup to the end.
|size in load|How much of a full load the step takes. Blank is 1.
|status|done or running. Add the pieces made, or a column 'time left'.
|any other|Such as Part or Customer: shown in the reports.
Machines|count|Of identical machines. An operation may use any of them.
|efficiency|Such as 80%. Processing is divided by it.
|interval|Machining time allowed between services. Or instead:
|mtbf, threshold|Service when the chance of a failure reaches the threshold.
|shape, scale|Instead of mtbf, for machines that wear out. jsppm fit finds them.
|duration, cost|Of one service.
|age|Machining time since the last service, as of now.
|repair …|Of one breakdown, for jsppm simulate and jsppm tradeoff.
|… crew|Each service, setup or run needs one member of this crew.
|services done|So far. It decides when the next larger service falls due.
|unattended|yes, if work that has begun runs on outside the shifts.
|set up for|The family that the machine is ready for now.
|service at least every|Such as 2w or 3mo, from 'last service ended', even if little has run.
|full load size|For an oven: steps of one family run together, up to this size.
|unlimited outside work|yes for a subcontractor, who takes any number of orders at once.
Crews|crew, size|People who are alike, and how many there are.
People|member of crews|People by name, each with skills and hours. Their crews need no row in Crews.
Tools|copies to share|How many steps can hold the tool at once.
Inspections|falls due, again every|No work starts after that date until it is done.
|early by at most|How long before its date it may be done.
Shifts|machine or crew|Its own hours, in place of the calendar's. Dates are overtime.
Levels|every|Each so-manyth service takes this duration and cost instead.
Changeovers|from, to, time|Extra setup between families. A blank 'from' is the start.
Downtime|from, to|A stop that no work may span.
Breaks|from, to|A pause: work stops, and goes on afterwards.
Holidays|date|A day off for one machine or crew.
Calendar|start, unit|Time 0, and whether times are hours or minutes.
|shift, holiday|A row for each. Without shifts, work goes on round the clock.
Shop|objective|tardiness (least lateness), late-jobs (fewest late) or makespan.
|now|Nothing is planned before it. The flag --now overrides it.
||
If needed||Add any of these columns.
Operations|step release|The step's material arrives then.
|pinned to, pinned start|Fix the step's machine, the start of its processing, or both.
|longest wait after|The next step must start within this time of this one's end.
|lots handed on|The next step may start once the first of so many equal lots is done.
|step setup crew, step run crew|In place of the machine's crew, as for a special skill.
|being run by|The person who has a running step in hand.
Machines|machines one person runs|2 if the machine takes only half of its operator's time.
Shifts, Breaks, Holidays|person|Gives the row to one of the People.
""",
}


def _page(name: str, text: str) -> Page:
    header, *rows = (line.split("|") for line in text.strip("\n").split("\n"))
    return Page(name, header, [[*map(_value, row)] for row in rows])


def _value(text: str) -> Value:
    if is_date(text):
        return parse_date(text)
    return Decimal(text) if text.replace(".", "").isdigit() else text or None


def save_template(path: Path) -> None:
    """As a workbook; in another form, the same shop without the guide."""
    data = workbook_bytes([_page(name, text) for name, text in _SHEETS.items()])
    if path.suffix.lower() == ".xlsx":
        write_atomically(path, data)
    else:
        draft = read_shop(sheets_of(data), path.stem, Reading())
        save_shop(with_policies(draft.shop, draft.policies), path)
