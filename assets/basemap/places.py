"""Builds places.tsv from Natural Earth's table of populated places. README.md gives the recipe."""

import re
import struct
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

Row = dict[str, str]

# The source predates these spellings.
RENAMED_IN_UKRAINE = {
    "Berdyansk": "Berdiansk",
    "Chernobyl": "Chornobyl",
    "Dnipropetrovsk": "Dnipro",
    "Dzhankoy": "Dzhankoi",
    "Illichivsk": "Chornomorsk",
    "Izmayil": "Izmail",
    "Kamyanets-Podilskyy": "Kamianets-Podilskyi",
    "Khmelnytskyy": "Khmelnytskyi",
    "Kiev": "Kyiv",
    "Kirovohrad": "Kropyvnytskyi",
    "Kryvyy Rih": "Kryvyi Rih",
    "Kupyansk": "Kupiansk",
    "Lvov": "Lviv",
    "Makiyivka": "Makiivka",
    "Mykolayiv": "Mykolaiv",
    "Odessa": "Odesa",
    "Sevastapol": "Sevastopol",
    "Uzhgorod": "Uzhhorod",
    "Vinnytsya": "Vinnytsia",
    "Yevpatoriya": "Yevpatoriia",
    "Zaporizhzhya": "Zaporizhzhia",
}

# Usual names that the source lacks, by its code for the country and its name for the place.
ALSO_CALLED = {
    ("BEL", "Antwerpen"): "Antwerp",
    ("BEL", "Brussels"): "Bruxelles|Brussel",
    ("BEL", "Gent"): "Ghent",
    ("CHE", "Geneva"): "Genève|Genf",
    ("CHE", "Luzern"): "Lucerne",
    ("DEU", "Braunschweig"): "Brunswick",
    ("DEU", "Freiburg"): "Freiburg im Breisgau",
    ("DEU", "Hannover"): "Hanover",
    ("ESP", "La Coruna"): "A Coruña",
    ("ESP", "Seville"): "Sevilla",
    ("GBR", "Newcastle"): "Newcastle upon Tyne",
    ("ITA", "Florence"): "Firenze",
    ("ITA", "Genoa"): "Genova",
    ("ITA", "Rome"): "Roma",
    ("ITA", "Venice"): "Venezia",
    ("NLD", "The Hague"): "Den Haag|'s-Gravenhage",
    ("POL", "Krakow"): "Cracow",
    ("ROU", "Bucharest"): "București",
    ("RUS", "Moscow"): "Moskva",
    ("USA", "New York"): "New York City",
    ("USA", "Washington, D.C."): "Washington",
}

# In degrees. Another spelling that is the name of a place this near is the source's slip.
NEIGHBOURHOOD = 1.5


def records(table: bytes) -> Iterator[Row]:
    """The rows of a dBase file."""
    count, start, size = struct.unpack("<IHH", table[4:12])
    fields = [(table[at : at + 11].split(b"\0")[0].decode(), table[at + 16]) for at in range(32, start - 1, 32)]
    layout = "x" + "".join(f"{width}s" for _, width in fields)
    for number in range(count):
        cells = struct.unpack_from(layout, table, start + number * size)
        yield {name: cell.decode("cp1252", "replace").strip() for (name, _), cell in zip(fields, cells, strict=True)}


def is_legible(text: str) -> bool:
    """The source has lost some letters to its encoding."""
    return bool(text) and not re.search("[?\ufffdÌ]", text)


def is_near(one: Row, other: Row) -> bool:
    return all(abs(float(one[axis]) - float(other[axis])) < NEIGHBOURHOOD for axis in ("longitude", "latitude"))


def spellings(row: Row, by_name: dict[str, list[Row]]) -> Iterator[str]:
    yield from (row["nameascii"], row["name"])
    yield from ALSO_CALLED.get((row["adm0_a3"], row["nameascii"]), "").split("|")
    for field in ("namepar", "namealt", "meganame", "ls_name"):
        for part in re.split(r"[|()]", row[field]):
            # What follows a comma is a province, and a closing digit tells namesakes apart.
            spelling = part.split(",")[0].rstrip("0123456789").strip()
            namesakes = by_name.get(spelling.rstrip("'"), [])
            if not any(other is not row and is_near(row, other) for other in namesakes):
                yield spelling


def line(row: Row, by_name: dict[str, list[Row]]) -> str:
    name, region = row["nameascii"], row["adm1name"]
    if row["adm0name"] == "Ukraine":
        name = RENAMED_IN_UKRAINE.get(name, name)
        # The oblast of Kropyvnytskyi has kept its name.
        region = region if region == "Kirovohrad" else RENAMED_IN_UKRAINE.get(region, region)
    others = dict.fromkeys(it for it in spellings(row, by_name) if is_legible(it) and it != name)
    # The source gives Senegal the two letters of San Marino.
    short_code = "SN" if row["adm0_a3"] == "SEN" else row["iso_a2"]
    cells = [
        name,
        row["adm0name"],
        "|".join(code for code in (short_code, row["adm0_a3"]) if code.isalpha()),
        region if is_legible(region) else "",
        f"{float(row['longitude']):.2f}",
        f"{float(row['latitude']):.2f}",
        str(max(int(row["pop_max"]), 0)),
        "|".join(others),
    ]
    return "\t".join(cells).rstrip("\t") + "\n"


def main() -> None:
    places = sorted(records(Path(sys.argv[1]).read_bytes()), key=lambda row: -int(row["pop_max"]))
    by_name: dict[str, list[Row]] = defaultdict(list)
    for row in places:
        by_name[row["nameascii"]].append(row)
    Path(__file__).with_name("places.tsv").write_text("".join(line(row, by_name) for row in places), encoding="utf-8")


if __name__ == "__main__":
    main()
