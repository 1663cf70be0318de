"""Notes on how weights and lists of holdings were read.

Saved files hold these by their names and facts, so rename neither. The wording is free to change.
"""

from tailviz.notes import Kind, Prominent


class HoldingsNote(Kind):
    # How the amounts were read.
    PERCENT = "The weights add up to {total:g}, so they are read as percent."
    MONEY = "The amounts are read as money, and add up to {total}."
    GROSS = (
        "The longs and shorts add up to only {net}, so the weights are shares of their gross size, {gross}."
    )
    RESCALED = "Their proportions are applied to the value of {value}."
    QUANTITIES = "Quantities are valued at the last prices in the data, of {date}."
    IN_ORDER = "The weights are given in order to {assets}."
    TAKEN_IN = "The list does not say what currency its amounts are in, so they are taken as {currency}."
    GUESSED_IN = Prominent(
        "The list does not say what currency its amounts are in, and nothing in it tells. All are taken as "
        "{currency}: if that is wrong, correct their unit."
    )
    NOT_CONVERTED = Prominent(
        "The amounts are in {currency}, but the prices are not converted to it, so the figures leave out the "
        "exchange rate. Choose {currency} as the home currency."
    )
    TAKEN_AS_QUOTED = "The list does not state its currencies, so each amount is taken in its asset's own."

    # How the table was read.
    COLUMNS = "Holdings are read from the columns {names} and {amounts}."
    TRADES = "The rows are read as trades, with the sales under {column} taken off."
    PURCHASES = "The rows are read as purchases on their dates, so their prices are not used."
    LATEST_DAY = Prominent("The list has the holdings of several days, and only those of {day} are used.")
    LOTS = "Counted once, although listed both whole and by lot: {assets}."
    CASH_OUTSIDE = "The amount beside {label}, in row {row}, is counted as cash."
    OTHER_TABLES = "Only the table of positions is used, and not what begins in row {rows}."
    SKIPPED = "Skipped, as they name no holding: {lines:3}."
    CORRECTED = "With your corrections to {assets}."

    # What the names were taken for.
    CASH = "Counted as cash, which adds no risk: {assets}."
    FOREIGN_CASH = Prominent(
        "The risk leaves out the exchange rate of the cash in {currencies} ({share} of the value)."
    )
    EXPOSURE = "Counted at their full exposure, with no money tied up: {assets}."
    RENAMED = "Taken as the same asset: {assets}."
    SEVERAL_LISTINGS = Prominent("{name} may be any of {assets}. Write the one that you hold in its place.")
    JOINED = "Listed more than once, and added up: {assets}."
    BY_SEARCH = Prominent("Matched by Yahoo's search, so check that these are what you hold: {assets:20}.")
    NOT_FETCHED = Prominent("The missing prices could not be fetched. {cause}")
    ON_SAMPLE = Prominent("The prices are the bundled sample's, which end on {date}, and not today's.")
    TOO_MANY = Prominent("Prices are fetched for the {count} largest holdings only.")
    ADDED = "Added to the loaded assets: {assets}."

    # Checks of sense that failed.
    LEVERAGE = Prominent(
        "The positions come to {times:.3g} times the portfolio's value. If percent was meant, write 25% "
        "for a quarter."
    )
    BORROWED = Prominent("The longs and shorts together come to {times:.3g} times the portfolio's value.")
    WRONG_PRODUCT = Prominent(
        "Quantity × price does not give the value of {assets}. The value under {column} is used: check "
        "that it is the right column."
    )
    WRONG_WEIGHTS = Prominent(
        "The amounts do not give the weights under “{column}”. The amounts are used: check their column."
    )
    WRONG_TOTAL = Prominent(
        "The rows add up to {sum}, but the list states a total of {stated}. Check for a missing or a "
        "misread row."
    )
    PART = Prominent(
        "By its own weights the list is only {share} of a portfolio. The figures are for that part."
    )
    MAYBE_LOTS = Prominent(
        "One row of {assets} equals the sum of its other rows. All are added up: if it is their subtotal, "
        "skip it."
    )
    MAYBE_TOTAL = Prominent("Taken for totals and not added, as they equal the sum of other rows: {lines:3}.")
    FAR_PRICE = Prominent(
        "The list's price is far from the data's for {assets}. Check that it is the same listing, in the "
        "same currency."
    )
    OTHER_PRICES = Prominent(
        "The list values its shares at {listed}, but at the data's last prices they are worth {last}. The "
        "list's amounts are used: check that they are today's, and not what was paid."
    )
    UNKNOWN_RATE = Prominent(
        "The values are not quantity × price, and no exchange rate explains that. They are taken as they "
        "stand: check their column and their currency."
    )
    UNLIKE_ROWS = Prominent(
        "The rows of {assets} differ in price or in side, and are all counted as its shares. Correct any "
        "that is an option, a certificate or a bond."
    )
    RIVAL_COLUMNS = Prominent(
        "Only the amounts under {column} are used, and not those under {others}. If you hold these too, give "
        "their sum in one column."
    )
    MAYBE_THOUSANDS = Prominent(
        "{cell} is read with a decimal point. If the point marks thousands, write the amounts without it."
    )
    MAYBE_SALES = Prominent(
        "All the rows of {assets} are counted as purchases. If some are sales, give them a minus sign."
    )
    OVERSOLD = Prominent(
        "More was sold than bought of {assets}, which counts as a short. Earlier purchases may be missing."
    )

    # What the figures leave out.
    OTHER_CASH = Prominent(
        "Not counted, as other rows may already hold it: {lines:3}. If it is more cash, add it to the table."
    )
    OTHER_POSITIONS = Prominent(
        "The table from row {row} has other amounts of the same assets, and is not counted. If it is another "
        "account, put its rows into the first table."
    )
    UNREAD = Prominent("Left out, as their amounts cannot be read: {cells:3}. Write them as plain numbers.")
    NO_AMOUNT = Prominent("Left out, with no amount beside them: {assets}.")
    NOT_A_TRADE = Prominent("Left out, as they are neither a purchase nor a sale: {lines:3}.")
    NO_PRICES = Prominent(
        "Left out, with no prices in the data: {assets:20}; together {share} of the value. The figures are "
        "for the rest."
    )
    NOT_MODELLED = Prominent(
        "The figures leave out derivatives and single bonds, which cannot be modelled: {assets:20}."
    )
    UNUSABLE = "Some holdings have prices that cannot be used: {reasons}."
    NO_PRICES_OR_VALUE = Prominent(
        "Left out, with no prices in the data, so their share of the value is unknown: {assets:20}."
    )
    NO_LONGER_IN_DATA = Prominent(
        "This data lacks {assets}, so that part counts as cash. The other weights are kept."
    )

    # What happened after the list was loaded.
    MOVED = "The positions were worth {value} on {day}, and have moved with their prices since."
    SPLIT = "The earlier prices of {asset} now allow for a split, so each share counts as {ratio:g}."
