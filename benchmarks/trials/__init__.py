"""Seeded trials of the promise of `accuracy`: the cases, their true answers, and the verdicts."""
