"""recount.py FILE.pal REPORT.json: fails unless the report's figures are the file's."""

import json
import re
import sys
from pathlib import Path


def main() -> None:
    pal, report = (Path(name).read_text() for name in sys.argv[1:])
    counted = []
    for routine in pal.split(';@ routine "')[1:]:
        code = [line for line in routine.splitlines() if re.match(r"\t[A-Z]", line)]
        registers = set(re.findall(r"\$\d+", " ".join(code))) - {"$0", "$1"}
        spills = sum(bool(re.fullmatch(r"\tEXCH \$\d+ \$1", line)) for line in code)
        counted.append((routine.split('"')[0], len(registers), spills, len(code)))
    reported = [(row["name"], row["registers"], row["spills"], row["words"])
                for row in json.loads(report)["functions"]]
    if not counted or counted != reported:
        sys.exit(f"counted {counted}\nreported {reported}")


main()
