"""The words that people and pivot tables put on sheets, in several languages."""

from __future__ import annotations

from prodplan.domain.spelling import words_of
from prodplan.files.sheets.cells.grid import Cell


def terms(text: str) -> frozenset[str]:
    """The terms of a list that has spaces between them, as `term_of` gives them."""
    return frozenset(map(term_of, text.split()))


def term_of(cell: Cell) -> str:
    """A cell's text without its case, accents, spaces and punctuation."""
    return "".join(words_of(cell)) if isinstance(cell, str) else ""


_TOTALS = terms("""
    total totals sum sums subtotal overall grand-total total-result sum-total
    summe gesamt gesamtsumme gesamtergebnis ergebnis insgesamt zwischensumme
    totaux somme sous-total total-général total-résultat totales suma total-general
    totale totali somma totale-complessivo soma total-geral totais totaal som eindtotaal subtotaal
    summa totalt totalsumma i-alt hovedtotal yhteensä kaikki-yhteensä razem ogółem suma-końcowa
    celkem součet celkový-součet spolu összesen végösszeg ukupno skupaj toplam genel-toplam σύνολο
    итого итог всего сумма общий-итог разом всього общо jumlah tổng tổng-cộng المجموع סהכ
    合計 合计 総計 总计 總計 小計 小计 計 합계 총계 총합계 소계
""")
PERIOD_HEADINGS = terms("""
    period week day month date due due-date due-week due-period bucket wk
    periode woche kw tag monat datum termin semaine jour mois échéance periodo semana día mes
    fecha settimana giorno mese data dag maand vecka uge tydzień dzień miesiąc период неделя дата
""")
"""What heads the periods, where they run down a column."""
QUANTITY_HEADINGS = terms("""
    quantity qty amount value units volume pieces pcs menge anzahl stück bedarf wert quantité qté
    cantidad unidades quantità quantidade aantal hoeveelheid antal ilość количество 数量
""")
ORDER_HEADINGS = terms("""
    order order-no order-number order-id line order-line position customer no nr number id
    auftrag bestellung kunde commande ligne client pedido línea cliente ordine riga klant заказ
""")
FROM_HEADINGS = terms("from previous before von vorher de depuis desde da van")
TO_HEADINGS = terms("to next after nach auf vers hacia naar")
"""What heads the two sides of a change."""


def is_total(cell: Cell) -> bool:
    """Whether the cell says "total" and no more."""
    return term_of(cell) in _TOTALS


def mentions_total(cell: Cell) -> bool:
    """Whether "total" is among its words, as in "Line A total" or in a brand's name."""
    return isinstance(cell, str) and (is_total(cell) or not _TOTALS.isdisjoint(words_of(cell)))
