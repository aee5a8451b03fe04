"""Plain float64 references. They use nothing from the package."""

from types import SimpleNamespace

import numpy as np


def grid(center, span, size, rotation=0, matrix=((1, 0), (0, 1)), fit="contain"):
    """Return the centers of the pixels as complex numbers, the top row first."""
    width, height = size
    if np.ndim(span) == 0:
        across = up = span / width
    else:
        across, up = span[0] / width, span[1] / height
        if fit == "contain":
            across = up = max(across, up)
    u = (np.arange(width) + 0.5 - width / 2)[None, :] * across
    v = (height / 2 - np.arange(height) - 0.5)[:, None] * up
    (a, b), (c, d) = matrix
    turn = np.exp(1j * np.radians(rotation))
    return complex(*center) + turn * ((a * u + b * v) + 1j * (c * u + d * v))


def quadratic(z, c):
    return z * z + c


def real_map(step):
    """Let a map of x and y, with parameters p and q, act on complex numbers."""

    def packed(z, c):
        x, y = step(z.real, z.imag, c.real, c.imag)
        return x + 1j * y

    return packed


def escape(step, z, c, limit, bailout=100.0):
    """Return the counts, with each orbit's points `before` and `after` it left."""
    z, c = np.broadcast_arrays(np.asarray(z, complex), np.asarray(c, complex))
    counts = np.full(z.shape, -1)
    before, after = np.full((2, *z.shape), np.nan, complex)
    live, z, c = np.arange(z.size), z.ravel(), c.ravel()
    with np.errstate(all="ignore"):
        for n in range(1, limit + 1):
            old, z = z, step(z, c)
            stays = np.abs(z) <= bailout
            if not stays.all():
                gone = live[~stays]
                counts.flat[gone], before.flat[gone], after.flat[gone] = n, old[~stays], z[~stays]
                live, z, c = live[stays], z[stays], c[stays]
                if not len(live):
                    break
    radii = (np.abs(before), bailout, np.abs(after))
    low, middle, high = (np.log(np.log(radius**2 + np.e)) for radius in radii)
    fraction = (middle - low) / (high - low)
    return SimpleNamespace(
        counts=counts, before=before, after=after, fraction=fraction, smooth=counts - 1 + fraction
    )


def path(step, z, c, steps):
    """Return z_1 to z_steps, along a new first axis."""
    points = []
    with np.errstate(all="ignore"):
        for _ in range(steps):
            points.append(z := step(z, c))
    return np.array(points)


def at_step(values, counts):
    """Pick from values for the steps 1, 2, ... each pixel's own."""
    return np.take_along_axis(values, np.maximum(counts, 1)[None] - 1, axis=0)[0]


def distance(step, start, pixels, counts, h=1e-8):
    """Return 1 / |gradient of log log |z_n||, by central differences.

    `start` gives the first z and c of a pixel.
    """

    def potential(shift):
        points = path(step, *start(pixels + shift), counts.max())
        return np.log(np.log(np.abs(at_step(points, counts))))

    with np.errstate(all="ignore"):
        slopes = [potential(shift) - potential(-shift) for shift in (h, 1j * h)]
        return np.where(counts > 0, 2 * h / np.hypot(*slopes), np.nan)


def newton(quotient, z, nearest, limit, tolerance=1e-3, relaxation=1):
    """Return the root that captures each point (or NaN), and the count. `quotient` is f/f'."""
    counts, reached = np.full(z.shape, -1), np.full(z.shape, np.nan, complex)
    live, z = np.arange(z.size), z.ravel()
    with np.errstate(all="ignore"):
        for n in range(limit + 1):
            root = nearest(z)
            near = np.abs(z - root) <= tolerance
            counts.flat[live[near]], reached.flat[live[near]] = n, root[near]
            going = ~near & np.isfinite(z)
            live, z = live[going], z[going]
            if not len(live):
                break
            z = z - relaxation * quotient(z)
    return reached, counts


def among(roots):
    """Return a function that gives the nearest of these roots."""
    roots = np.asarray(roots, complex)
    return lambda z: roots[np.abs(z[:, None] - roots).argmin(axis=1)]


def multiples_of(period):
    return lambda z: np.round((z / period).real) * complex(period)


def chaos_game(maps, weights, count, seed=0, warm_up=120):
    """Return independent points of the attractor, as complex numbers."""
    random, maps = np.random.default_rng(seed), np.array(maps, float)
    weights = np.array(weights, float) / np.sum(weights)
    walkers, spacing = 10_000, 6
    x, y, points = np.zeros(walkers), np.zeros(walkers), []
    for n in range(warm_up + spacing * (count // walkers)):
        a, b, c, d, e, f = maps[random.choice(len(maps), walkers, p=weights)].T
        x, y = a * x + b * y + e, c * x + d * y + f
        if n >= warm_up and n % spacing == 0:
            points.append(x + 1j * y)
    return np.concatenate(points)


def histogram(points, center, span, size, rotation=0):
    width, height = size
    seen = (points - complex(*center)) * np.exp(-1j * np.radians(rotation)) * width / span
    edges = np.arange(height + 1), np.arange(width + 1)
    return np.histogram2d(height / 2 - seen.imag, seen.real + width / 2, edges)[0]


def to_linear(pixels):
    value = pixels / np.iinfo(pixels.dtype).max
    return np.where(value <= 0.04045, value / 12.92, ((value + 0.055) / 1.055) ** 2.4)


def to_levels(light):
    """Return sRGB from 0 to 255, not rounded."""
    return 255 * np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
