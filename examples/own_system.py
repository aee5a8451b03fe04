"""A kind and its formula, maps or rules make a whole scene: the rest is worked out."""

import gpufractal as gf

systems = {
    "cubic": gf.Escape(formula="z^3 + a z + c", params={"a": 0.6j}),
    "roots": gf.Newton(formula="z^6 + z^3 - 1"),
    "spiral": gf.IFS(
        maps=[
            {"scale": 0.93, "turn": 25},
            {"scale": 0.22, "shift": [1, 0]},
        ]
    ),
    "weed": gf.LSystem(
        axiom="X", rules={"X": "F[+X]F[-X]+X", "F": "FF"}, angle=20, heading=90, depth=7
    ),
}

for name, system in systems.items():
    gf.save(gf.load(system, {"image.size": (800, 600)}), f"{name}.png")
    print(f"{name}.png")
