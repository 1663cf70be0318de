"""What headings mean, in the main European and East Asian languages."""

import re
import unicodedata
from enum import IntEnum


class Field(IntEnum):
    """What a column of one asset holds. The lowest one present is used, up to `UNADJUSTED`."""

    ADJUSTED = 0
    CLOSE = 1
    PRICE = 2
    RETURN = 3
    UNADJUSTED = 4  # CRSP's PRC, which jumps at splits while its RET does not
    OTHER = 5
    VOLUME = 6

    @property
    def usable(self) -> bool:
        return self <= Field.UNADJUSTED


def fold(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l").replace("ı", "i"))
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))


def _key(text: str) -> str:
    """The form in which headings are compared: folded, and with only letters and digits."""
    return re.sub(r"[\W_]+", "", fold(text))


def _consonants(word: str) -> str:
    return word[:1] + re.sub("[aeiou]", "", word[1:])


def _words(text: str) -> tuple[str, ...]:
    return tuple(_key(word) for word in text.split(","))


CURRENCIES = (
    "usd|eur|gbp|gbx|jpy|chf|cad|aud|nzd|cny|rmb|hkd|krw|inr|sek|nok|dkk|pln|czk|huf|rub|try|brl|mxn|zar|sgd"
)

_FIELD_WORDS = {
    Field.ADJUSTED: """adj close, adjusted close, adjusted, adj, close adj, close adjusted,
        adj close price, adjusted close price, adjusted closing price, adj price, adjusted price,
        bereinigter schlusskurs, schlusskurs bereinigt, angepasster schlusskurs, adj schluss,
        adj schlusskurs, ber schlusskurs, clôture ajustée, cours ajusté, cours de clôture ajusté,
        cierre ajustado, cierre ajus, precio ajustado, chiusura aggiustata, chiusura rettificata,
        chiusura adj, fechamento ajustado, fecho ajustado, aangepaste slotkoers,
        скорректированная цена закрытия, 复权收盘价, 后复权收盘价, 前复权收盘价, 复权价, 调整后收盘价,
        調整後收盤價, 還原收盤價, 經調整收市價, 調整後終値, 調整済み終値, 終値調整値, 수정종가, 수정주가,
        adjprcwd, 复权单位净值, 复权净值""",
    Field.CLOSE: """close, closing, close price, closing price, close last, last price, px last,
        px close, trdprc 1, last close, price close, prccd, settle, settlement price, schluss, schlusskurs,
        zuletzt, letzter, clôture, cours de clôture, dernier, fermeture, cierre, precio de cierre,
        último, chiusura, prezzo di chiusura, fechamento, fecho, slot, slotkoers, laatste, stängning,
        stängningskurs, slutkurs, sluttkurs, lukkekurs, senaste, päätöskurssi, viim, zamknięcie,
        kurs zamknięcia, ostatnio, závěr, záróár, kapanış, şimdi, κλείσιμο, τελευταία, закрытие,
        цена закрытия, 收盘, 收盘价, 收盤, 收盤價, 收市價, 收市, 終値, 종가, clpr, cls px""",
    Field.PRICE: """price, prices, last, value, nav, level, index value, index level, obs value, mid,
        px mid, tot return index gross dvds, total return index, kurs, preis, wert, cours, prix, valeur,
        precio, valor, prezzo, valore, preço, cotação, koers, prijs, pris, cena, fiyat, τιμή, цена, 价格,
        價格, 价, 净值, 单位净值, 価格, 株価, 基準価額, 가격, 현재가, nav per share, net asset value""",
    Field.RETURN: """return, returns, ret, dlyret, daily return, daily returns, total return,
        simple return, log return, log returns, log ret, rendite, rendement, rentabilidad, rendimiento,
        rendimento, retorno, avkastning, stopa zwrotu, доходность, 收益率, 報酬率, 収益率, リターン,
        수익률, dretwd""",
    Field.UNADJUSTED: "prc, dlyprc",
    Field.OTHER: """open, high, low, open price, high price, low price, opening price, adj open,
        adj high, adj low, bid, ask, px open, px high, px low, px bid, px ask, vwap, previous close,
        prev close, pre close, change, chg, pct change, pct chg, dividend, dividends, stock splits,
        capital gains, market cap, open interest, openint, retx, shrout, erster, eröffnung,
        eröffnungskurs, hoch, tief, ouverture, ouv, plus haut, plus bas, haut, bas, apertura, máximo,
        mínimo, massimo, minimo, abertura, máxima, mínima, hoog, laag, otwarcie, najwyższy, najniższy,
        открытие, макс, мин, 开盘, 开盘价, 最高, 最高价, 最低, 最低价, 前收盘, 涨跌额, 涨跌幅, 開盤價,
        最高價, 最低價, 始値, 高値, 安値, 시가, 고가, 저가, shares outstanding,
        hiprc, loprc, oppr, hipr, lopr, 累计净值""",
    Field.VOLUME: """volume, vol, adj volume, px volume, total volume, turnover, volumen, umsatz, stücke,
        volumi, volym, wolumen, hacim, объем, 成交量, 成交额, 成交金额, 交易量, 成交股數, 出来高, 売買高,
        거래량, acvol uns""",
}
_FIELDS = {word: field for field, words in _FIELD_WORDS.items() for word in _words(words)}
# Databases drop the vowels, as in Clsprc. A shorter word could be a ticker.
_ABBREVIATED = {
    short: field for word, field in _FIELDS.items() if len(short := _consonants(word)) >= 6 and word.isascii()
}

_DATE_WORDS = _words(
    """date, dates, datetime, date time, timestamp, time, day, trade date, trading date, trading day,
    observation date, price date, as of date, time period, period, datadate, caldt, dlycaldt, dt, ds,
    exchange date, datum, handelstag, tag, zeit, jour, séance, fecha, data, dato, päivä, päivämäärä,
    tarih, ημερομηνία, дата, 日期, 交易日期, 交易日, 时间, 時間, 日付, 年月日, 日時, 날짜, 일자, trddt,
    trdmnt, yyyymm, yyyymmdd, yymmdd, year month, dtyyyymmdd, 年月, 月份"""
)
# Those that make the best names come first.
_SYMBOL_WORDS = _words(
    """ticker, tickers, symbol, symbols, ticker symbol, tic, sym, ric, ts code, symbole, símbolo, kürzel,
    тикер, 股票代码, 证券代码, 代码, 代碼, 證券代號, 股票代號, コード, 銘柄コード, 종목코드, code,
    stock code, secid, asset, stock, security, instrument, series, series id, permno, gvkey, isin, cusip,
    wkn, stkcd"""
)
_NAME_WORDS = _words(
    """name, company, company name, comnam, fund, index, variable, id, aktie, wertpapier, nom, nombre,
    nome, titolo, nazwa, название, 名称, 股票名称, 名稱, 銘柄, 銘柄名, 종목명"""
)
_COUNTER_WORDS = _words("unnamed 0, index, row, no, nr, n, id, obs, 序号, 番号, 번호")
_TIME_WORDS = _words("time, hhmm, hhmmss, zeit, uhrzeit, heure, hora, ora, время, 时间, 時間, 時刻, 시간")
_HOLDING_WORDS = _words(
    """weight, weights, weighting, portfolio weight, allocation, holding, holdings, position, shares,
    shares held, quantity, qty, units, amount, market value, of net assets, gewicht,
    gewichtung, anzahl, poids, peso, 权重"""
)
# Rows above a table that describe its series, and what such rows hold.
_DETAIL_WORDS = _words(
    """unit, units, unit of measure, currency, curr, ccy, crncy, frequency, freq, source, multiplier,
    einheit, währung, unité, devise, unidad, moneda, valuta,
    单位, 單位, 単位, 频率, 頻率, 来源, 数据来源, 币种, 通貨, 단위"""
)
_UNIT_WORDS = _words(
    f"""{CURRENCIES.replace("|", ",")}, us, percent, pct, index, points, pts, bp, bps, dollars, euro, yen,
    daily, weekly, monthly, 点, 元, 美元, 円, 원, 日, 周, 月"""
)
_CALENDAR_WORDS = {
    "year": _words("year, yyyy, jahr, année, año, anno, 年, 년"),
    "month": _words("month, mm, monat, mois, mes, mese, 月, 월"),
    "day": _words("day, dd, tag, jour, día, giorno, 日, 일"),
    "quarter": _words("quarter, qtr, quartal, trimestre, 季度"),
    "other": _words("week, weekday, day of week, time, timestamp, unix"),
}
# Brackets, Alpha Vantage's numbering, and a trailing currency or percent sign: "4. Close (USD)".
# A table copied from Yahoo's page also has each tooltip: "Close Close price adjusted for splits."
_DECORATION = re.compile(
    rf"\(.*?\)|\[.*?\]|^\d\w?\. |[ _](in )?({CURRENCIES}|%|pct|percent)$"
    r"|(?<=close) ?(adjusted )?clos(e|ing) price adjusted for.*"
)
_LONGEST_HEADING = 100


def _bare(heading: str) -> str:
    """A heading's key without its brackets, numbering and units."""
    return _key(_DECORATION.sub("", fold(heading[:_LONGEST_HEADING])))


def field_of(heading: str) -> Field | None:
    """What a heading such as "Adj Close" says that its column holds; None for any other heading."""
    whole = _FIELDS.get(_key(heading[:_LONGEST_HEADING]))  # "Close (adjusted)" needs its bracket
    bare = _bare(heading)
    short = _consonants(bare)
    abbreviated = _ABBREVIATED.get(short) if len(bare) <= len(short) + 1 else None
    return whole if whole is not None else _FIELDS.get(bare, abbreviated)


def is_time_heading(heading: str) -> bool:
    return _bare(heading) in _TIME_WORDS


def is_holding_heading(heading: str) -> bool:
    return _bare(heading) in _HOLDING_WORDS


def is_detail_heading(heading: str) -> bool:
    return _bare(heading) in _DETAIL_WORDS


def is_unit(cell: str) -> bool:
    """Whether a cell names a unit or a frequency. A bare sign such as % counts, and so does USD/bbl."""
    return _key(cell[:_LONGEST_HEADING].partition("/")[0]) in ("", *_UNIT_WORDS)


def is_date_heading(heading: str) -> bool:
    return _bare(heading) in _DATE_WORDS


def is_symbol_heading(heading: str) -> bool:
    return _bare(heading) in _SYMBOL_WORDS


def asset_heading_rank(heading: str) -> int | None:
    """How well a column with this heading would name assets: 0 is best, and None is not at all."""
    words, key = _SYMBOL_WORDS + _NAME_WORDS, _bare(heading)
    return words.index(key) if key in words else None


def is_counter_heading(heading: str) -> bool:
    return _bare(heading) in ("", *_COUNTER_WORDS)


def calendar_part(heading: str) -> str | None:
    return next((part for part, words in _CALENDAR_WORDS.items() if _bare(heading) in words), None)


def is_known_heading(heading: str) -> bool:
    return (
        field_of(heading) is not None or is_date_heading(heading) or asset_heading_rank(heading) is not None
    )


def split_heading(heading: str) -> tuple[str, Field] | None:
    """The asset and the field in "AAPL.Close", "Adj Close_AAPL", "('Close', 'AAPL')" or "PX_LAST(CL1)"."""
    if len(heading) > _LONGEST_HEADING:
        return None
    readings = []
    for gap in re.finditer(r"[ _.:|/,(-]+", heading):
        left, right = heading[: gap.start()], heading[gap.end() :]
        for asset, words in ((left, right), (right, left)):
            name = asset.strip("()'\" ")
            if (field := _FIELDS.get(_key(words))) is not None and name:
                readings.append((name, field))
    # The longest field wins ("Adj Close" over "Close"), then the more useful ("LOW.Close" is Lowe's close).
    return min(readings, key=lambda pair: (not pair[1].usable, len(pair[0])), default=None)
