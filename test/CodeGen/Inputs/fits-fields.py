"""Fails unless every operand of a .pal file fits Frank's field for it."""

import sys

labels, rows = {}, []
for line in open(sys.argv[1], errors="replace"):
    words = line.partition(";")[0].split()
    if words and words[0].endswith(":"):
        labels[words.pop(0)[:-1]] = len(rows)
    if words and words[0] != ".start":
        rows.append(words)

for address, (name, *operands) in enumerate(rows):
    if name == "DATA" or not operands or operands[-1].startswith("$"):
        continue
    last = operands[-1]
    value = labels[last] - address if last in labels else int(last)
    bound = 1 << (25 if name in ("BRA", "RBRA") else 15)
    if not -bound <= value < bound:
        sys.exit(f"{value} does not fit the field of {name} at address {address}")
print(f"{len(rows)} words fit")
