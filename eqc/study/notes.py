"""Warnings, each said once however many scenarios it concerns."""

from collections.abc import Iterable, Mapping

from eqc.errors import listed


def grouped(by_scenario: Mapping[str, Iterable[str]]) -> list[str]:
    """Each distinct note once, after the names of its scenarios unless it holds for all."""
    scenarios: dict[str, dict[str, None]] = {}
    for name, notes in by_scenario.items():
        for note in notes:
            scenarios.setdefault(note, {})[name] = None
    return [
        note if len(names) == len(by_scenario) else f"{listed(names, 5)}: {note}" for note, names in scenarios.items()
    ]
