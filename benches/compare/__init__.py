"""Measures ratiolab against its targets and peers. Start it with scripts/compare."""
