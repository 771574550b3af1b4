"""Random models with blocks, as text. Some are infeasible and some unbounded; half are maximised."""

import numpy as np

KINDS = ("distinct", "identical", "partitioning", "open", "logic", "conic")


def block_model(seed, kind):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    return _partitioning(rng) if kind == "partitioning" else _general(rng, kind)


def _table(rng, name, patterns, values, *shape):
    """A parameter by block, equal in the blocks that have the same pattern."""
    drawn = rng.choice(values, (max(patterns) + 1, *shape))[patterns]
    domain = ", ".join(["Blocks", *(f"1..{size}" for size in shape)])
    return f"param {name}[{domain}] = {drawn.tolist()}", drawn


def _objective(rng, terms):
    return f"{rng.choice(['minimize', 'maximize'])} f: {terms} + {rng.choice([0, 7, -2.5])}"


def _general(rng, kind):
    count = int(rng.integers(2, 4 if kind == "conic" else 5))
    alike = kind == "identical" or (kind != "distinct" and rng.random() < 0.5)
    patterns = rng.integers(0, rng.integers(1, 3), count) if alike else np.arange(count)
    top = rng.choice([1, 1, 3])
    ceilings = [f", <= {top}", ", <= 3", ", <= 2"]
    if kind == "open":
        ceilings = [ceiling if rng.random() < 0.5 else "" for ceiling in ceilings]
    lines = [
        f"set Blocks = 1..{count}",
        f"var x[Blocks, 1..3]: integer >= {rng.choice([0, 0, -1])}{ceilings[0]}",
        f"var y[Blocks] >= 0{ceilings[1]}",
        f"var z{rng.choice([': integer', ''])} >= -1{ceilings[2]}",
    ]
    # Limits are set near a hidden point, so that most models are feasible.
    hidden = rng.integers(0, 2, (max(patterns) + 1, 4))[patterns]

    def terms(name, values):
        line, drawn = _table(rng, name, patterns, values, 4)
        lines.append(line)
        return f"sum({name}[b, j] * x[b, j] for j in 1..3) + {name}[b, 4] * y[b]", (drawn * hidden).sum(1)

    def side():
        sense = rng.choice(["<=", ">=", "=="], p=[0.4, 0.4, 0.2])
        return sense, {"<=": 1, ">=": -1, "==": 0}[sense] * rng.integers(0, 3) + 9 * (rng.random() < 0.05)

    for row in range(rng.integers(1, 3)):
        (body, levels), (sense, slack) = terms(f"a{row}", [-3, -2, 0, 0, 2, 3, 5]), side()
        lines.append(f"param most{row}[Blocks] = {(levels + slack).tolist()}")
        lines.append(f"constraint inside{row}[b in Blocks]: {body} {sense} most{row}[b]")
    for row in range(rng.integers(0, 4)):
        (body, levels), (sense, slack) = terms(f"l{row}", [-2, -1, 0, 0, 1, 2, 3]), side()
        total = f"sum({body} for b in Blocks) + {rng.choice([0, 0, 1, -2])} * z"
        lines.append(f"constraint link{row}: {total} {sense} {levels.sum() + slack}")
    if kind == "logic":
        lines.append("constraint either[b in Blocks]: x[b, 1] >= 1 or y[b] <= 1.5")
        lines.append(f"constraint spread: sum(abs(y[b] - x[b, 2]) for b in Blocks) <= {count + 1}")
        lines.append("constraint tallest: max(y[b] for b in Blocks) <= z + 1")
    if kind == "conic":
        lines.append("constraint ball[b in Blocks]: norm(x[b, 1] - 0.3, y[b] - 0.4) <= 1.3 + x[b, 2]")
    costs = [-5, -3, -1, 0, 2, 3, 4] if rng.random() < 0.6 else [-2.25, -1.1, 0, 0.7, 3.5]
    objective = f"sum({terms('c', costs)[0]} for b in Blocks) + {rng.choice([0, 1, -2])} * z"
    return "\n".join([*lines, _objective(rng, objective)])


def _partitioning(rng):
    """Items shared out among bins, which are knapsacks unless some items clash."""
    count, items = int(rng.integers(3, 6)), int(rng.integers(6, 11))
    patterns = rng.integers(0, rng.choice([1, 1, 2, 5]), count)
    weights, drawn = _table(rng, "weight", patterns, range(3, 12), items)
    lines = [
        f"set Blocks = 1..{count}",
        f"set Items = 1..{items}",
        weights,
        _table(rng, "cost", patterns, range(rng.choice([1, 6])), items)[0],
        "var used[Blocks]: binary",
        "var put[Items, Blocks]: binary",
        "constraint once[i in Items]: sum(put[i, b] for b in Blocks) == 1",
        "constraint fits[b in Blocks]: sum(weight[b, i] * put[i, b] for i in Items)"
        f" <= {round(drawn.mean() * items / count * rng.uniform(1, 1.8))} * used[b]",
    ]
    total = (
        f"sum({rng.choice([5, 9])} * used[b] + sum(cost[b, i] * put[i, b] for i in Items) for b in Blocks)"
    )
    if rng.random() < 0.5:
        pairs = {tuple(sorted((rng.choice(items, 2, replace=False) + 1).tolist())) for _ in range(2 * items)}
        lines.append(f"set Clashes = {{{', '.join(map(str, sorted(pairs)))}}}")
        lines.append("constraint apart[(i, j) in Clashes, b in Blocks]: put[i, b] + put[j, b] <= 1")
    sense, sign = ("minimize", 1) if rng.random() < 0.5 else ("maximize", -1)
    return "\n".join([*lines, f"{sense} f: {sign} * ({total}) + 3"])


def packing(bins, seed=0):
    """Bin packing whose optimum is `bins`: the items were made by cutting that many full bins in three."""
    rng = np.random.default_rng(seed)
    pieces = rng.integers(26, 38, (bins, 2))
    weights = rng.permutation([*pieces.ravel(), *(100 - pieces.sum(1))])
    return f"""
    set Items = 1..{3 * bins}
    set Bins = 1..{bins + 2}
    param weight[Items] = {weights.tolist()}
    var used[Bins]: binary
    var put[Items, Bins]: binary
    minimize bins: sum(used[b] for b in Bins)
    constraint packed[i in Items]: sum(put[i, b] for b in Bins) == 1
    constraint fits[b in Bins]: sum(weight[i] * put[i, b] for i in Items) <= 100 * used[b]
    """
