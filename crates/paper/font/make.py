"""Writes `letters.bin` and `LICENSE` beside this file, from DejaVu Sans Bold.

usage: python3 make.py PATH/TO/DejaVuSans-Bold.ttf
needs: fonttools

`letters.bin` is the licence, a zero byte, and a zlib stream of rows of UTF-8. A row is one of:

- `=`, a letter, an accent, and the letter that the two make.
- `+`, a character, its advance, and the points of its outline, with a space before each point.
  A point is `m` (it starts a contour), `l` (on the curve) or `q` (a quadratic control point), and
  then `dx,dy` from the point before. A contour ends where it starts. An em has 500 units.
"""

import sys
import unicodedata
import zlib
from pathlib import Path

from fontTools.ttLib import TTFont  # type: ignore[import-not-found]

EM = 500
SCRIPTS = ("LATIN ", "GREEK ", "CYRILLIC ")
ACCENTS = [chr(code) for code in range(0x300, 0x346)]
WINDOWS_1252 = bytes(range(0x20, 0x100)).decode("cp1252", "ignore")
SIGNS = "ʹʺʻʼʽʾʿ‐‑‒―№₴₽₺₫"


def is_wanted(character: str) -> bool:
    if unicodedata.category(character).startswith("C"):
        return False
    is_letter = unicodedata.name(character).startswith(SCRIPTS)
    return is_letter or character in ACCENTS or character in WINDOWS_1252 + SIGNS


def outline(font: TTFont, name: str) -> str:
    scale = EM / font["head"].unitsPerEm
    places, ends, flags = font["glyf"][name].getCoordinates(font["glyf"])
    words = [str(round(font["hmtx"][name][0] * scale))]
    last_x = last_y = start = 0
    for end in ends:
        points: list[tuple[str, float, float]] = [
            ("l" if flags[at] & 1 else "q", places[at][0], places[at][1]) for at in range(start, end + 1)
        ]
        start = end + 1
        if all(kind == "q" for kind, _, _ in points):
            (_, x0, y0), (_, x1, y1) = points[0], points[-1]
            points.insert(0, ("l", (x0 + x1) / 2, (y0 + y1) / 2))
        first = [kind for kind, _, _ in points].index("l")
        _, x0, y0 = points[first]
        # Rounded from the contour's start, an accent reads the same wherever it stands.
        for kind, x, y in [("m", x0, y0), *points[first + 1 :], *points[:first]]:
            x = round(x0 * scale) + round((x - x0) * scale)
            y = round(y0 * scale) + round((y - y0) * scale)
            words.append(f"{kind}{x - last_x},{y - last_y}")
            last_x, last_y = x, y
    return " ".join(words)


def main() -> None:
    font = TTFont(sys.argv[1])
    names = {chr(code): name for code, name in font.getBestCmap().items() if is_wanted(chr(code))}
    # Like letters stand together, which packs best.
    order = sorted(names, key=lambda character: (unicodedata.normalize("NFD", character), character))
    rows = [f"+{character}{outline(font, names[character])}" for character in order]
    for accent in ACCENTS:
        for letter in order:
            joined = unicodedata.normalize("NFC", letter + accent)
            if joined in names:
                rows.append(f"={letter}{accent}{joined}")

    licence = "\n".join(row.rstrip() for row in font["name"].getDebugName(13).splitlines())
    notice = f"The outlines of these letters are from DejaVu Sans Bold.\n\n{licence.strip()}\n".encode()
    here = Path(__file__).parent
    (here / "LICENSE").write_bytes(notice)
    (here / "letters.bin").write_bytes(notice + b"\0" + zlib.compress("\n".join(rows).encode(), 9))
    print(f"{len(names)} characters")


if __name__ == "__main__":
    main()
