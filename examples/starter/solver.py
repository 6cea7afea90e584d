"""A k-median algorithm for ratiolab to measure. Replace `solve` with your own."""

import json
import math
import random
import sys
from typing import Any


def solve(instance: dict[str, Any]) -> dict[str, Any]:
    """Starts from k random points. Each round moves each to the middle of its cluster."""
    points = instance["points"]
    everyone = range(len(points))
    k = min(instance["params"]["k"], len(points))
    # With its randomness taken from the seed, every run can be repeated.
    centers = random.Random(instance["seed"]).sample(everyone, k)

    def distance(a: int, b: int) -> float:
        return math.dist(points[a], points[b])

    def middle(cluster: list[int]) -> int:
        return min(cluster, key=lambda a: sum(distance(a, b) for b in cluster))

    moves = 0
    for _ in range(instance["options"]["rounds"]):
        clusters: dict[int, list[int]] = {}
        for point in everyone:
            nearest = min(centers, key=lambda center: distance(point, center))
            clusters.setdefault(nearest, []).append(point)
        centers = [middle(cluster) for cluster in clusters.values()]
        moves += len(set(centers) - clusters.keys())
    # ratiolab computes the cost. Each detail becomes a column of runs.csv.
    return {"solution": {"open": centers}, "details": {"moves": moves}}


if __name__ == "__main__":
    for line in sys.stdin:
        task = json.loads(line)
        # The clock starts here, so reading the instance is not timed.
        print(json.dumps({"started": True}), flush=True)
        print(json.dumps(solve(task)), flush=True)
