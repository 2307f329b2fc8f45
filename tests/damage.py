"""Seeded damage to files."""

SPLINTERS = [
    *b"\0\xff\"'\n\r\t ,;.%#*-[]{}<>&:019e",
    b"1e999",
    b"NaN",
    b"null",
    b"[]",
    b"{}",
    b"9" * 5000,
    b"\xc2\xb2",
]


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        start, other = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
        splinter = rng.choice([b"", content[other : other + 12], *rng.choices(SPLINTERS, k=3)])
        content[start : start + rng.choice([0, 1, 1, 6])] = (
            [splinter] if isinstance(splinter, int) else splinter
        )
    return bytes(content)
