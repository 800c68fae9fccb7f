"""What breaks a program written against a release: any removal or change, but no addition."""

MAY_GROW = ("attributes", "bases", "flags", "keys")
BY_POSITION = ("positional", "either", "*")


def breaches(released, current):
    """Compares two descriptions from `surface`."""
    found = []
    for name, facts in released.items():
        if name not in current:
            found.append(f"{name} is gone")
            continue
        for fact, before in facts.items():
            found += (f"{name}: {each}" for each in _changes(fact, before, current[name].get(fact)))
    return found


def _changes(fact, before, now):
    if now is None:
        return [f"has no {fact}"]
    if fact == "parameters":
        return _parameter_changes(before, now)
    if fact in MAY_GROW:
        return [f"{each} is gone from its {fact}" for each in before if each not in now]
    if fact == "abstract":
        return [f"{each} has become abstract" for each in now if each not in before]
    return [] if now == before else [f"its {fact} was {before} and is {now}"]


def _parameter_changes(before, now):
    current = {name: (at, kind, default) for at, (name, kind, *default) in enumerate(now)}
    for at, (name, kind, *default) in enumerate(before):
        if name not in current:
            yield f"{name} is gone"
            continue
        new_at, new_kind, new_default = current.pop(name)
        if new_kind != kind:
            yield f"{name} was '{kind}' and is '{new_kind}'"
        elif kind in BY_POSITION and new_at != at:
            yield f"{name} has moved"
        if default and new_default != default:
            yield f"{name} no longer defaults to {default[0]}"
    yield from (f"{name} is new and required" for name, each in current.items() if not each[2])
