"""Which families are left, once a user has named a group of them and pinned some lists."""

from checks.families.function import Lists, families, groups


def families_for(group: str, pins: Lists) -> tuple[str, ...]:
    """The names of the families to draw from. Raises ``ValueError`` if the pins do not fit one.

    ``group`` is a value of ``--family``, which may be the name of a single family.
    """
    _require_readers(group, pins)
    chosen = [families()[name] for name in groups()[group]]
    if pins.x0 and len(chosen) > 1:
        chosen = [family for family in chosen if family.takes_any_start]
    for family in chosen:
        family.check_pins(pins)
    return tuple(family.name for family in chosen)


def _require_readers(group: str, pins: Lists) -> None:
    """A list that only some families read may be pinned only if one of those is named."""
    readers: dict[str, list[str]] = {}
    for family in families().values():
        for name in family.own_lists:
            readers.setdefault(name, []).append(family.name)
    for name, allowed in readers.items():
        if getattr(pins, name) and group not in allowed:
            raise ValueError(
                f"{name} does not go with family={group!r}: "
                f"give family={' or '.join(map(repr, allowed))}"
            )
