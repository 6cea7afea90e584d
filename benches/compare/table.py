"""The rows of the Markdown table."""

from .goals import Target, Value
from .units import quantity, rounded_down

Cells = dict[str, str]

TENTH = "at a tenth of the size"
COLUMNS = ["measurement", "target", "measured", "ratio", "verdict", TENTH]


def line(cells: Cells) -> str:
    return "| " + " | ".join(cells.get(column, "") for column in COLUMNS) + " |"


def parse(text: str) -> Cells:
    cells = (cell.strip() for cell in text.strip()[1:-1].split("|"))
    return dict(zip(COLUMNS, cells, strict=True))


HEADER = [line({c: c for c in COLUMNS}), line(dict.fromkeys(COLUMNS, "---"))]


def declared(name: str, target: Target) -> Cells:
    goal = target.goal
    text = f"{goal.relation} {quantity(goal.number, goal.unit)}" if goal else ""
    return {"measurement": name, "target": text}


def measured(target: Target, value: Value, size: str) -> Cells:
    text = "more than " * value.more_than + quantity(value.number, value.unit)
    if size == "tenth":
        return {TENTH: f"{text} ({target.tenth})"}
    if value.detail:
        text += f" ({value.detail})"
    ratio = verdict = ""
    if goal := target.goal:
        ratio = rounded_down(goal.ratio(value))
        if value.more_than:
            ratio = f"{'less' if goal.is_ceiling else 'more'} than {ratio}"
        verdict = "met" if goal.is_met(value) else "**missed**"
    return {"measured": text, "ratio": ratio, "verdict": verdict}


def unmeasured(verdict: str, reason: str, size: str) -> Cells:
    if size == "tenth":
        return {TENTH: verdict}
    return {"measured": reason, "ratio": "", "verdict": verdict}
