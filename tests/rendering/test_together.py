"""Renderers that work at the same time give the bytes of one that works alone."""

import subprocess
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor

import gpufractal as gf

SOURCES = {
    "newton-cubic": {},
    "mandelbrot": {"view.center": (0, 1), "view.span": "1e-40", "system.iterations": 500},
    "de-jong": {"image.points": 2e5},
    "flame-koi": {"image.points": 2e5},
    "dragon": {"system.depth": 40},
}


def checksums(first=0):
    """Draw with every engine, on a renderer of its own, beginning with any of them."""
    names = [*SOURCES][first:] + [*SOURCES][:first]
    with gf.Renderer() as renderer:
        scenes = {name: gf.load(name, {"image.size": (48, 36), **SOURCES[name]}) for name in names}
        files = {name: renderer.render(scene).encode("png") for name, scene in scenes.items()}
    return [zlib.crc32(files[name]) for name in SOURCES]


def test_threads_and_spawned_processes_at_once(pytestconfig):
    code = """
import multiprocessing, gpufractal as gf
from tests.rendering.test_together import checksums
gf.Renderer()
with multiprocessing.get_context("spawn").Pool(2) as pool:
    print(pool.map(checksums, [0, 3], 1))
"""
    options = {"cwd": pytestconfig.rootpath, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], **options) as process:
        with ThreadPoolExecutor(4) as pool:
            threads = list(pool.map(checksums, [0, 1, 1, 3]))
        processes = process.communicate(timeout=120)[0]
    alone = checksums()
    assert threads == [alone] * 4
    assert (process.returncode, processes.strip()) == (0, str([alone] * 2))
