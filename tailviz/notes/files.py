"""Notes on how a file was read. `control` names the option that corrects a guess."""

from tailviz.notes import Kind


class FileNote(Kind):
    """On files, and on the table inside one."""

    OF_FILES = "{files}: {note}"
    WARNING = "{text}"
    """On pages, any note of the reader's that is not in `ROUTINE`, once its flags are taken out."""
    READ_AS = "Read as: {guesses}."
    JOINED = "Given more than once with no disagreement, and joined: {assets}."
    UPDATED = (
        "Updated from the newer file: {assets}. The returns agree apart from rounding and a few days, so the "
        "newer values are used, and any earlier prices are rescaled to meet them."
    )
    NUMBERED = "Different series had the same name, so the later ones are numbered: {assets}."
    STRAY_BYTES = "A few bytes in this UTF-8 text are not UTF-8. They were read as cp1252."
    CODE_PAGE = (
        "The text is not UTF-8, so its encoding is a guess: {page}. If names look garbled, set {control}."
    )
    OTHER_SHEETS = "Sheets not read: {sheets}. To read one, set {control}."
    FORMULAS = "The workbook has formulas with no saved result: open it in a spreadsheet program and save it."
    SPLIT_CELLS = "Each row was a single cell, so it was split into columns."
    TRANSPOSED = "The dates run across the top, so rows and columns were swapped; row numbers count columns."
    SIDE_BY_SIDE = "There are {count} tables side by side. Each was read with its own dates."
    SECOND_TABLE = (
        "A second table starts at row {row} and was not read. To read it instead, set {control} to {row}."
    )
    TITLES = "Skipped above the table: {rows}."
    REMARKS = "Skipped as notes or repeated headings: {rows}."
    MARGIN = "Skipped text to the right of the table: {rows}."
    CUT_SHORT = "Left out the last row, which is cut short: {rows}."
    SHORT_ROWS = "Rows with fewer cells than headings were taken to lack the last ones: {rows}."
    UNUSED = "Columns not used: {columns}."
    NESTED = "Skipped, as they hold nested or binary data: {columns}."
    OWN_RETURNS = "Left out, as each only restates the changes in another column: {pairs}."
    OWN_RETURN = "{column} (of {of})"
    NAME_ABOVE = "Rows with no asset name took the name above them."
    LETTER_CASE = "Names that differ only in letter case were read as one: {names}."
    NAMELESS = "Left out rows with no asset name: {rows}."
    MELTED = "The rows are one asset's {fields}. Only those of {used} were used."
    EMPTY_ADJUSTED = "{columns} holds no numbers, so {used} was used."
    CLOSE_BY_SHAPE = "{doubt} {used} was used, as the next open lies near it. For another, set {remedy}"


class DateNote(Kind):
    """On a file's dates."""

    EXCEL = "The dates are numbers, read as Excel's count of days from 1900."
    UNIX = "The dates are numbers, read as Unix times in UTC."
    MONTHS = "Dates without a day were set to the end of their month."
    SHORT_YEARS = "Two-digit years were read as the latest such year up to next year."
    FROM_PARTS = "The dates were put together from the columns of their parts."
    UNSWAPPED = "A spreadsheet had swapped day and month in the dates up to the 12th. They were swapped back."
    LOCAL_MIDNIGHTS = (
        "Times late on the day before a trading day are local midnights written in another zone, so "
        "their dates were moved on a day. To keep them as written, give their pattern as {control}."
    )
    ODD_WEEK = (
        "The dates never fall on {weekdays}. Unless that is this market's weekend, they are shifted or "
        "of another calendar: mend them, or set {control}."
    )
    CODED = "The dates are numbers, read as {coding}. If that is wrong, set {control}."
    QUARTERS = "Quarters were dated on their last day."
    WEEKS = "Weeks were dated on their Friday."
    SHORT_MONTHS = "Dates such as Mar-24 were read as a month and a year, and set to the end of that month."
    CENTURY = "The two-digit years cross a century, so the earliest were put 100 years back."
    OTHER_CALENDAR = "The years are those of Taiwan's, Japan's or Thailand's calendar, and were converted."
    DATE_ABOVE = "Rows with an asset's name but no date took the date above them."
    UNDATED = "Left out {count:#row} without a readable date: {rows}."
    REPEATED = "Repeated rows were counted once: {dates}."
    CLASHES = "Left empty where a date is repeated with different values: {places}."
    INTRADAY = "Some days have several times. The last price of each day was used."


class ValueNote(Kind):
    """On a file's numbers."""

    GUESSED_MARK = (
        "In numbers such as {example} the mark could be decimal or thousands, and no cell settles it. "
        "The file was read with a {mark}; if that is wrong, set {control}."
    )
    BOTH_MARKS = "Both decimal marks occur in {columns}. Each cell was read by its own."
    MIDPOINTS = "CRSP marks a bid-ask midpoint with a minus sign. It was removed from {count:#price}."
    UNREADABLE = "Left empty {count:#cell} with no readable number: {cells}."
    EMPTY = "Left out for having no values: {assets}."
    GAPS = "Dates with no value, not filled in: {gaps}."
    GAP = "{asset} lacks {count:,} (from {date})"
    RETURNS = "{assets}: read as {kind}, not prices. If they are of another kind, set {control}."
    CALM = "{assets}: very calm for returns in percent. If they are decimals, multiply by 100."
    MISSING_CODE = "Returns of {code:g} are a vendor's code for a missing value, and were left empty."
    RUIN = "{asset}: a loss of 100% or more has no log return and was left out ({dates})."
    YIELDS = (
        "{assets}: read as prices, but the values look like yields or interest rates. Yields are not "
        "prices: a bond gains when its yield falls, so a crash or a loss here is not a holder's. Use "
        "bond prices or a total return index."
    )
    CUMULATIVE = (
        "{assets}: read as prices, but the values start at 0 as cumulative returns do. "
        "If they are returns, add 1 to them, or 100 if they are in percent."
    )
    GROSS = (
        "{assets}: read as prices, but the values hover around 1 as gross returns do. "
        "If they are returns, subtract 1 from them."
    )


# Notes on what was plainly right to do. Any other may mean that numbers were misread or lost.
ROUTINE: frozenset[Kind] = frozenset(
    (
        *(FileNote.READ_AS, FileNote.JOINED, FileNote.UPDATED, FileNote.NUMBERED, FileNote.STRAY_BYTES),
        *(
            FileNote.SPLIT_CELLS,
            FileNote.TRANSPOSED,
            FileNote.SIDE_BY_SIDE,
            FileNote.TITLES,
            FileNote.REMARKS,
        ),
        *(FileNote.MARGIN, FileNote.UNUSED, FileNote.NESTED, FileNote.OWN_RETURNS, FileNote.NAME_ABOVE),
        *(FileNote.MELTED, DateNote.EXCEL, DateNote.UNIX, DateNote.MONTHS, DateNote.SHORT_YEARS),
        *(
            DateNote.FROM_PARTS,
            DateNote.QUARTERS,
            DateNote.WEEKS,
            DateNote.OTHER_CALENDAR,
            DateNote.DATE_ABOVE,
        ),
        *(DateNote.REPEATED, DateNote.INTRADAY, ValueNote.MIDPOINTS, ValueNote.GAPS),
    )
)
