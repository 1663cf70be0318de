"""The names of months, and the words that a written date may carry besides."""

from tailviz.data.files.vocabulary import fold

_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari stycznia январь января ocak",
    "february februar février febrero febbraio fevereiro februari lutego февраль февраля şubat",
    "march märz maerz mrz mars marzo março maart mrt marts marca март марта mart",
    "april avril abril aprile kwietnia апрель апреля nisan",
    "may mai mayo maggio maio mei maj maja май мая mayıs",
    "june juni juin junio giugno junho czerwca июнь июня haziran",
    "july juli juillet julio luglio julho lipca июль июля temmuz",
    "august août agosto augustus augusti sierpnia август августа ağustos",
    "september septembre septiembre settembre setembro września сентябрь сентября eylül",
    "october oktober octobre octubre ottobre outubro października октябрь октября ekim",
    "november novembre noviembre novembro listopada ноябрь ноября kasım",
    "december dezember décembre diciembre dicembre dezembro desember grudnia декабрь декабря aralık",
)
_WEEKDAY_NAMES = """monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch
    donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes
    miércoles jueves viernes sábado domingo lunedì martedì mercoledì giovedì venerdì sabato domenica segunda
    terça quarta quinta sexta feira maandag dinsdag woensdag donderdag vrijdag zaterdag zondag"""
_OTHER_WORDS = "st nd rd th er of de r г utc z"


def _abbreviations(names: str, shortest: int) -> set[str]:
    return {name[:end] for name in fold(names).split() for end in range(shortest, len(name) + 1)}


MONTHS = {
    word: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for word in _abbreviations(names, 3) - {"jui"}  # juin or juillet
}
FILLERS = _abbreviations(_WEEKDAY_NAMES, 2) | {*_OTHER_WORDS.split()}
