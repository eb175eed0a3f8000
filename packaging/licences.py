"""Prints the licences of all that the program holds: licences.py TARGET, from the root of the checkout."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

LICENCE_NAME = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
CODE_ENDINGS = {".rs", ".a", ".pl"}
UNBUILT_FOLDERS = {"tests", "docs", "assets", "examples", "highspy-extras"}
# How to tell a standard text, for a crate that names its licence and brings no copy of it.
FIRST_WORDS = {"MIT": "MIT License", "Apache-2.0": "Apache License", "BSL-1.0": "Boost Software License"}
MINGW_NOTICE = Path("/usr/share/doc/mingw-w64-common/copyright")

INTRODUCTION = """Relnet's own licence comes first. Those of its parts follow, each text once, under the parts that it covers.

Besides those parts, the program holds Rust's standard library (MIT, copyright The Rust Project Contributors),
SQLite (public domain) and Phosphor Icons (MIT, copyright Phosphor Icons). What it holds of GCC's runtime
libraries falls under the GCC Runtime Library Exception."""


@dataclass
class Crate:
    title: str
    folder: Path
    licence: str
    authors: list[str]


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], encoding="utf-8")


def linked_crates(target: str) -> Iterator[Crate]:
    tree = cargo("tree", "--edges", "normal,no-proc-macro", "--prefix", "none", "--target", target)
    linked = {" ".join(line.split()[:2]) for line in tree.splitlines()}
    for package in json.loads(cargo("metadata", "--format-version", "1"))["packages"]:
        title = f"{package['name']} v{package['version']}"
        if title in linked and package["source"]:
            yield Crate(title, Path(package["manifest_path"]).parent, package["license"], package["authors"])


def licence_files(crate: Crate) -> Iterator[Path]:
    for path in sorted(crate.folder.rglob("*")):
        is_of_font = path.parent.name == "fonts" and path.suffix == ".txt"
        is_notice = is_of_font or (LICENCE_NAME.search(path.name) and path.suffix not in CODE_ENDINGS)
        if is_notice and path.is_file() and UNBUILT_FOLDERS.isdisjoint(path.relative_to(crate.folder).parts):
            yield path


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip("\n")


def standard_text(crate: Crate, known: list[str]) -> str:
    for name, first_words in FIRST_WORDS.items():
        text = next((text for text in known if text.lstrip().startswith(first_words)), None)
        if name in crate.licence and text:
            holders = ", ".join(author.split(" <")[0] for author in crate.authors) or f"the authors of {crate.title}"
            return text.replace(re.findall(r"Copyright.*", known[0])[0], f"Copyright (c) {holders}")
    sys.exit(f"{crate.title} brings no text of its licence, {crate.licence}, and none is at hand.")


def parts_by_text(target: str) -> dict[str, list[str]]:
    parts: dict[str, list[str]] = defaultdict(list)
    parts[read(Path("LICENSE"))].append("Relnet")
    parts[read(Path("assets/fonts/OFL.txt"))].append("The typeface Inter")
    parts[read(Path("assets/basemap/README.md")).split("\nTo make ")[0]].append("The base map and the towns")
    if target.endswith("windows-gnu"):
        parts[read(MINGW_NOTICE)].append("The MinGW-w64 runtime and winpthreads")

    without_text = []
    for crate in linked_crates(target):
        paths = list(licence_files(crate))
        for path in paths:
            parts[read(path)].append(f"{crate.title} ({path.relative_to(crate.folder).as_posix()})")
        if all(path.parent != crate.folder for path in paths):
            without_text.append(crate)
    for crate in without_text:
        parts[standard_text(crate, list(parts))].append(f"{crate.title} ({crate.licence})")
    return parts


def main() -> None:
    target = sys.argv[1]
    rule = "=" * 80
    sections = ["\n".join([rule, *parts, rule, "", text]) for text, parts in parts_by_text(target).items()]
    sys.stdout.buffer.write("\n\n".join([INTRODUCTION, *sections, ""]).encode())


if __name__ == "__main__":
    main()
