"""Seeded random IFS whose box dimension is known: each function returns maps and that number."""

import math

import numpy as np


def moran(ratios):
    low, high = 0.0, 3.0
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(r**middle for r in ratios) > 1 else (low, middle)
    return low


def discs(random):
    """Turned and mirrored copies of the unit disc, which lie apart inside it."""
    wanted, placed = random.integers(2, 9), []
    for _ in range(400):
        ratio = random.uniform(0.1, 0.6)
        place = (1 - ratio) * random.random() ** 0.3 * np.exp(2j * np.pi * random.random())
        if len(placed) < wanted and all(abs(place - p) > ratio + r for r, p in placed):
            placed.append((ratio, place))
    maps = []
    for ratio, place in placed:
        turn, flip = ratio * np.exp(2j * np.pi * random.random()), random.choice([-1, 1])
        maps.append([turn.real, -flip * turn.imag, turn.imag, flip * turn.real])
        maps[-1] += [place.real, place.imag]
    return np.array(maps).tolist(), moran([ratio for ratio, _ in placed])


def squares(random):
    """Squares of a grid, of mixed sizes, which may touch; each is turned or mirrored."""
    side = int(random.integers(2, 6))
    free, maps, ratios = np.ones((side, side), bool), [], []
    for _ in range(random.integers(3, 2 * side**2)):
        size = int(random.integers(1, side)) if random.random() < 0.3 else 1
        x, y = random.integers(0, side - size + 1, 2)
        if free[x : x + size, y : y + size].all():
            free[x : x + size, y : y + size] = False
            linear = np.diag(random.choice([-1, 1], 2))[random.permutation(2)] * size / side
            shift = (np.array([x, y]) + size / 2) / side - linear @ [0.5, 0.5]
            maps.append([*linear.ravel().tolist(), *shift.tolist()])
            ratios.append(size / side)
    return (maps, moran(ratios)) if len(maps) > 1 else squares(random)


def carpet(random):
    """Bedford's and McMullen's: cells of a grid with more columns than rows."""
    rows = int(random.integers(2, 4))
    columns = int(random.integers(rows + 1, 6))
    cells = random.permutation(rows * columns)[: random.integers(2, rows * columns)].tolist()
    maps = [[1 / columns, 0, 0, 1 / rows, k // rows / columns, k % rows / rows] for k in cells]
    used = len({k % rows for k in cells})
    return maps, math.log(used, rows) + math.log(len(cells) / used, columns)


def random_set(seed):
    return (discs, squares, discs, squares, carpet)[seed % 5](np.random.default_rng(seed))
