"""Reading files."""

import math
import random
import re

from ..goals import Target, Value, at_most
from ..runs import TOLERANCE
from ..session import Failed, Session, timed
from ..sweeps import scaled

ROWS = scaled(1_000_000)


def load_csv(session: Session) -> Value:
    draw = random.Random(1).uniform
    points = [(draw(0, 1000), draw(0, 1000)) for _ in range(ROWS.at(session.size))]
    table, solution = session.scratch / "points.csv", session.scratch / "open.json"
    table.write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in points))
    solution.write_text('{"open": [0]}')

    seconds, output = timed(
        [session.program, "verify", "k-median", table, solution, "--set=k=1"]
    )
    # The cost shows that the rows were read, and read correctly.
    expected = math.fsum(math.dist(points[0], point) for point in points)
    cost = re.search(r"cost\s+([\d.]+)", output)
    if not (cost and math.isclose(float(cost[1]), expected, rel_tol=TOLERANCE)):
        raise Failed(f"the cost is {expected}, but verify says: {output.strip()}")
    return Value(seconds, "s", f"{table.stat().st_size / 1e6:.0f} MB")


TARGETS = [
    Target(
        "a CSV of a million rows, a whole `verify k-median`",
        at_most(1, "s"),
        load_csv,
        "100,000 rows",
    ),
]
