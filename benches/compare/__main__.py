"""The command line."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from . import table
from .document import Document
from .goals import Target
from .hardware import hardware
from .paths import PERFORMANCE, TARGET
from .session import Failed, Session, Skipped
from .targets import FAMILIES

TARGETS = {
    f"{family}: {target.name}": target
    for family, targets in FAMILIES.items()
    for target in targets
}


def command_line() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="scripts/compare",
        description="Measures every target and prints a Markdown table. A ratio of 1 or "
        "more means that the target is met. Rows on public data need RATIOLAB_DATA.",
        epilog="The exit status is 1 if a measurement failed. A missed target only shows "
        "in the table.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "--only",
        metavar="TEXT",
        default="",
        help="only the targets whose family or name contains this",
    )
    parser.add_argument(
        "--size",
        choices=["full", "tenth", "both"],
        default="both",
        help="the stated size, a tenth of it, or both (the default)",
    )
    parser.add_argument(
        "--program",
        metavar="PATH",
        type=Path,
        default=TARGET / "debug" / "ratiolab",
        help="measure this binary, and build nothing",
    )
    parser.add_argument(
        "--write",
        action="store_true",
        help="put the rows into docs/performance.md as they are measured",
    )
    return parser


def measure(name: str, target: Target, session: Session) -> tuple[table.Cells, bool]:
    """The cells of one size, and whether the measurement failed."""
    try:
        return table.measured(target, target.measure(session), session.size), False
    except Skipped as reason:
        return table.unmeasured("skipped", str(reason), session.size), False
    except (Failed, OSError, ValueError, LookupError, ArithmeticError) as error:
        # The reason may hold local paths, so it stays out of the table.
        print(f"FAILED {name} ({session.size} size): {error}", file=sys.stderr)
        return table.unmeasured("**failed**", "", session.size), True


def main() -> int:
    parser = command_line()
    options = parser.parse_args()
    wanted = options.only.lower().replace("`", "")
    names = [name for name in TARGETS if wanted in name.lower().replace("`", "")]
    if not names:
        parser.error(f"no target matches; the families are {', '.join(FAMILIES)}")
    program = options.program.resolve()
    if not (program.is_file() and os.access(program, os.X_OK)):
        parser.error(f"{program} is not a program")

    machine = hardware()
    document = None
    if options.write:
        partial = bool(options.only) or options.size != "both"
        try:
            document = Document(PERFORMANCE, machine, list(TARGETS), partial)
        except (OSError, ValueError) as error:
            parser.error(str(error))

    print(machine, "", *table.HEADER, sep="\n", flush=True)
    failures = 0
    with tempfile.TemporaryDirectory(prefix="ratiolab-compare-") as scratch:
        sessions = [
            Session(program, Path(scratch), size)
            for size in ("full", "tenth")
            if options.size in (size, "both")
        ]
        for name in names:
            row = table.declared(name, TARGETS[name])
            for session in sessions:
                cells, failed = measure(name, TARGETS[name], session)
                row |= cells
                failures += failed
            print(table.line(row), flush=True)
            if document:
                document.update(row)
    return 1 if failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
