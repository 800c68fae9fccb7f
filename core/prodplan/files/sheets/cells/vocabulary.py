"""The words that people and pivot tables put on sheets, in several languages."""

from __future__ import annotations

import itertools
from typing import NamedTuple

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
LENGTH_WORDS = {
    "day": terms("days daily 1-day tag tage täglich jour jours día días diario giorno dag"),
    "week": terms("weeks weekly 1-week 7-days woche wochen wöchentlich semaine semana settimana"),
    "month": terms("months monthly 1-month monat monate monatlich mois mes meses mese maand"),
}
"""Other words for the choices of a length of time."""


class Words(NamedTuple):
    """The headings that surely mean a field, and those that may where there is no other."""

    sure: frozenset[str]
    likely: frozenset[str] = frozenset()


def _joined(*parts: str) -> frozenset[str]:
    """The terms that have one word of each list, where "-" is no word."""
    return frozenset(map("".join, itertools.product(*map(terms, parts))))


_NUMBER = "- no nr num number id code ref reference nummer numéro número"
_VALUES = terms("amount value wert volume")
FIELD_WORDS = {
    "item": Words(
        _joined("item material part product article sku artikel produkt teil", _NUMBER)
        | terms("stock-code matnr produit producto artículo articolo prodotto produto"),
        _joined("item material part product article", "name description") | terms("référence"),
    ),
    "machine": Words(
        _joined("machine work-center work-centre maschine arbeitsplatz máquina macchina", _NUMBER)
    ),
    "quantity": Words(
        (QUANTITY_HEADINGS - _VALUES)
        | _joined("order ordered open outstanding remaining required requested", "quantity qty")
        | _joined("quantity qty", "ordered open outstanding remaining required due")
        | terms("auftragsmenge bestellmenge offene-menge restmenge"),
        _VALUES | terms("demand ordered open outstanding balance confirmed-quantity confirmed-qty"),
    ),
    "period": Words(PERIOD_HEADINGS),
    "due": Words(
        _joined("due delivery deliv del required requested req need promised promise", "date dt")
        | _joined("requested required req promised", "delivery deliv del ship", "date")
        | _joined("due needed need required deliver", "by on", "- date")
        | terms("""
            due-week due-period date-due date-required deadline termin liefertermin lieferdatum
            wunschtermin fällig fälligkeit échéance date-de-livraison fecha-de-entrega
            data-di-consegna data-de-entrega leverdatum
        """),
        PERIOD_HEADINGS | terms("ship-date shipping-date confirmed-date delivery delivery-week"),
    ),
}
"""By the name of a field, the other words that head it."""
NAME_WORDS = {
    "orders": Words(
        _joined("order sales-order so sales-document sales-doc auftrag kundenauftrag", _NUMBER)
        | terms("auftragsnummer auftragsnr commande no-de-commande pedido ordine заказ"),
        _joined("customer-order purchase-order po document doc bestellung beleg", _NUMBER)
        | terms("reference ref id no nr number"),
    )
}
"""By the name of a table, the words that head the names of its records."""


def is_total(cell: Cell) -> bool:
    """Whether the cell says "total" and no more."""
    return term_of(cell) in _TOTALS


def mentions_total(cell: Cell) -> bool:
    """Whether "total" is among its words, as in "Line A total" or in a brand's name."""
    return isinstance(cell, str) and (is_total(cell) or not _TOTALS.isdisjoint(words_of(cell)))
