"""Take a Julia set through three shapes and back, as its palette changes."""

import gpufractal as gf

keyframes = [
    {"time": 2, "system.params.c": -0.4 + 0.6j},
    {"time": 4, "system.params.c": -0.12 + 0.75j, "color.palette": "afterglow"},
]
scene = gf.load(
    "julia",
    {
        "system.params.c": -0.8 + 0.156j,
        "image.size": (320, 180),
        "keyframe": keyframes,
        "animation.loop": True,
        "animation.fps": 20,
    },
)
gf.animate(scene, "julia.gif", progress=lambda share: print(f"{share:.0%}", end="\r"))
print("julia.gif")
