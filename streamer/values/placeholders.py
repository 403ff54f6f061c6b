"""What people and programs write where they have no value."""

from itertools import product

from streamer.values.folding import folded

_PHRASES = """
    unknown, unk, null, nil, none, nan, n/a, missing, undefined, unspecified, unavailable, blank,
    empty, tbd, tba, tbc, test, dummy, redacted, withheld, anonymous, anon, placeholder, unnamed,
    unidentified, no identificado, no identificada, não identificado, não identificada,
    non identifié, non identifiée, untitled,
    fnu, lnu, nmn, nmi, do not use, first name, last name, no fixed abode, don't know,
    to be confirmed, to be determined, to be advised, none given, none provided, prefer not to say,
    unbekannt, keine, keine Angabe, keine Angaben, nicht bekannt, nicht angegeben, nicht vorhanden,
    entfällt, inconnu, inconnue, aucun, aucune, néant, non renseigné, non renseignée,
    non communiqué, non disponible, non précisé, sans objet, sans nom, anonyme,
    desconocido, desconocida, ninguno, ninguna, sin datos, sin dato, sin nombre, sin información,
    sin especificar, no aplica, no consta, no tiene, no disponible, no informado, se desconoce,
    desconhecido, desconhecida, nenhum, não informado, não informada, não consta, não possui,
    não se aplica, sem nome, sem informação, ignorado, sconosciuto, sconosciuta, nessuno,
    non disponibile, non specificato, non indicato, onbekend, n.v.t., niet bekend,
    niet van toepassing, okänd, saknas, ukendt, ukjent, tuntematon, ei tiedossa, nieznany,
    nieznana, brak danych, nie dotyczy, neznámý, neuvedeno, nepoznato, ismeretlen, nincs adat,
    necunoscut, bilinmiyor, belirtilmemiş, неизвестно, неизвестен, нет данных, не указано,
    не указан, не указана, отсутствует, невідомо, немає даних, не вказано, άγνωστο, άγνωστος,
    không rõ, không có, không biết, tidak ada, tidak diketahui, ไม่ทราบ, ไม่ระบุ, अज्ञात,
    غير معروف, غير متوفر, لا يوجد, مجهول, نامشخص, نامعلوم, ندارد, לא ידוע,
    不明, 不详, 不詳, 未知, 无, 無, 暂无, 未填写, なし, 該当なし, 未設定, 없음, 미상, 알 수 없음
"""
# Any word on the left, followed by any on the right.
_PAIRS = (
    ("not", "available applicable known given provided specified stated set listed recorded found"),
    ("no", "name data value email phone address record information"),
    (
        "unknown unidentified anonymous test dummy",
        "name person user customer client patient caller contact male female company address",
    ),
    ("name address company customer", "unknown"),
)

# Folded, and without spaces.
PLACEHOLDERS = frozenset(
    ["".join(folded(phrase).split()) for phrase in _PHRASES.split(",")]
    + [a + b for left, right in _PAIRS for a, b in product(left.split(), right.split())]
    + ["x" * count for count in range(3, 60)]
    + ["testtest", "unknownunknown", "nullnull", "nonenone"]
)
