"""The words by which headers show that the records are of things, and what kind of things."""

from streamer.values.headers import Meaning
from streamer.values.text import wordset

_WARES = wordset(
    "price preis prix precio prezzo preco prijs pris hinta cena fiyat harga tsena 价格 価格 "
    "sku author authors artist journal vintage bedrooms"
)
_NUMBERS_OF_WARES = wordset("barcode isbn doi model asin isrc vin imo imei ndc pzn cas")
_NUMBERS_OF_UNITS = {"vin", "plate", "serial", "imei"}
_ANIMALS = wordset(
    "pet animal dog horse species breed microchip tierart rasse espece raza especie "
    "mascota razza raca diersoort"
)
_VARIANTS = wordset("""
    size strength dose dosage capacity storage memory pack packsize vintage edition colour color
    shade flavour flavor scent option variant
    grosse groesse starke dosis wirkstarke packung packungsgrosse inhalt gebinde auflage farbe
    geschmack taille pointure contenance conditionnement millesime couleur coloris saveur
    talla tamano presentacion concentracion capacidad anada cosecha edicion sabor
    taglia dosaggio formato annata edizione colore gusto apresentacao
    tamanho dosagem safra edicao cor
    maat inhoud kleur smaak storlek farg styrka farve koko vari rozmiar kolor dawka pojemnosc
    velikost barva razmer tsvet beden renk ukuran warna
    bedrooms schlafzimmer chambres habitaciones dormitorios quartos slaapkamers
""")
_UNSPACED_VARIANTS = ("规格", "規格", "颜色", "尺码", "容量", "サイズ", "カラー", "색상")
_MODELS = wordset("model modell modele modelo modello malli")


def is_of_wares(header: Meaning) -> bool:
    """Whether only things that are made or sold have such a field."""
    if header.head == "maker" or header.kind in _NUMBERS_OF_WARES:
        return True
    return not _WARES.isdisjoint(header.words)


def is_of_units(header: Meaning) -> bool:
    """Whether it tells one car or machine from the others of its model."""
    return header.kind in _NUMBERS_OF_UNITS


def is_of_animals(header: Meaning) -> bool:
    return not _ANIMALS.isdisjoint(header.words)


def is_model(header: Meaning) -> bool:
    return header.head in ("", "name") and not _MODELS.isdisjoint(header.words)


def is_of_variants(header: Meaning) -> bool:
    """Whether it tells a product or a work from others of the same name."""
    if header.head == "money":
        return False
    if "variant" in header.words:
        # A shop's export begins many headers with the word.
        return set(header.words) <= {"variant", "name", "title", "product"}
    is_unspaced = any(part in word for word in header.words for part in _UNSPACED_VARIANTS)
    return is_unspaced or not _VARIANTS.isdisjoint(header.words)
