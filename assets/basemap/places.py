"""Builds places.tsv from Natural Earth's table of populated places. README.md gives the recipe."""

import struct
import sys
from collections.abc import Iterator
from pathlib import Path

LEAST_POPULATION = 100_000

# The source predates these spellings.
RENAMED = {
    "Berdyansk": "Berdiansk",
    "Dnipropetrovsk": "Dnipro",
    "Kamyanets-Podilskyy": "Kamianets-Podilskyi",
    "Khmelnytskyy": "Khmelnytskyi",
    "Kiev": "Kyiv",
    "Kirovohrad": "Kropyvnytskyi",
    "Kryvyy Rih": "Kryvyi Rih",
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


def records(table: bytes) -> Iterator[dict[str, str]]:
    """The rows of a dBase file."""
    count, start, size = struct.unpack("<IHH", table[4:12])
    fields = [(table[at : at + 11].split(b"\0")[0].decode(), table[at + 16]) for at in range(32, start - 1, 32)]
    layout = "x" + "".join(f"{width}s" for _, width in fields)
    for number in range(count):
        cells = struct.unpack_from(layout, table, start + number * size)
        yield {name: cell.decode("cp1252", "replace").strip() for (name, _), cell in zip(fields, cells, strict=True)}


def main() -> None:
    places = [row for row in records(Path(sys.argv[1]).read_bytes()) if int(row["pop_max"]) >= LEAST_POPULATION]
    lines = []
    for row in sorted(places, key=lambda row: -int(row["pop_max"])):
        name, country = row["nameascii"], row["adm0name"]
        name = RENAMED.get(name, name) if country == "Ukraine" else name
        lines.append(f"{name}\t{country}\t{float(row['longitude']):.2f}\t{float(row['latitude']):.2f}\n")
    Path(__file__).with_name("places.tsv").write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
