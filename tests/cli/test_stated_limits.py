"""One step beyond each stated limit is refused at once, in a process with little memory."""

import io
import json
import shlex
import struct
import sys
import time
import zlib
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

import gpufractal as gf
from gpufractal.cli import run
from gpufractal.formats.presets import preset_entries
from gpufractal.schema.section import Section
from gpufractal.schema.values import ListOf, Real, Whole
from gpufractal.systems.kinds import KINDS

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits")
MEMORY, CPU_SECONDS = 600 * 2**20, 3
MAP = "0.5 0 0 0.5 0 0 0.1\n"


def listed(item, count):
    return shlex.quote(json.dumps([item] * count))


def png_header(width, height):
    chunks = (b"IHDR" + struct.pack(">2I5B", width, height, 8, 0, 0, 0, 0), b"IDAT", b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


FILES = {
    "maps.ifs": ("many {\n" + MAP * 4097 + "}").encode(),
    "maps.csv": (MAP * 4097).encode(),
    "entries.ifs": b"a{}\n" * 100_001,
    "transforms.flame": b"<flame>" + b'<xform weight="1" linear="1"/>' * 1001 + b"</flame>",
    "colors.txt": b"#102030\n" * 4097,
    "strip.png": png_header(16_001, 1000),
    "ink.png": png_header(10_001, 5000),
    "retraced.toml": b'[system]\nkind="lsystem"\naxiom="F"\nrules={F="F|F|F"}',
    "keys.toml": b'[system]\nkind="droste"\n'
    + b"".join(b"[[keyframe]]\ntime=%d\n" % n for n in range(10_001)),
}
HOLLOW = ("huge.toml", "huge.par", "huge.ifs", "huge.l", "huge.flame", "huge.kfr", "huge.map")
PARAMETERS = " ".join(f"--set system.params.p{n}=1" for n in range(65))
# A command, and how its refusal states the limit.
STATED = [
    ("render julia --size 500001x1", "500,000"),
    ("render julia --size A0 --dpi 20000", "500,000"),
    ("render julia --size 65501x1 -o a.jpg", "65,500"),
    ("render julia --size 16000x16000 -o a.jpg", "250"),
    ("render julia --size 16384x1 -o a.webp", "16,383"),
    ("render julia --size 9000x8000 -o a.webp", "70"),
    ("render julia --size 32769x32768 -o a.npz", "1,073,741,824"),
    ("render julia --size 50000x50000 --sheet image.seed=1,2", "1,073,741,824"),
    (f"render julia --sheet image.seed={','.join(map(str, range(145)))}", "144"),
    ("render julia --size 60x60 --sheet image.seed=1,2", "32"),
    ("render julia --workers 257", "256"),
    ("render julia --span 1e-100001", "1e-100000"),
    ("render julia --center 1e101,0", "1e+100"),
    (f"render julia --center 0.{'1' * 200_001},0", "200,000"),
    ("render fern --span 1e-1001", "1e-1000"),
    ("render dragon --span 1e-200", "1e-200"),
    ("render dragon --depth 201", "200"),
    ("render retraced.toml --depth 17", "50,000,000"),
    ("render retraced.toml --depth 14 -o a.svg", "4,000,000"),
    (f"render dragon --set system.axiom={'F' * 10_001}", "10,000"),
    (f"render julia --formula {'z+' * 5000}c", "10,000"),
    (f"render julia --formula {'sin(' * 101}z{')' * 101}", "100"),
    ("render julia --formula z^2+1e10001", "10,000"),
    (f"render julia {PARAMETERS}", "64"),
    (f"render mandelbrot --set system.phases={listed('z^2+c', 1024)}", "1,023"),
    (f"render mandelbrot --set system.starts={listed(0, 17)}", "16"),
    (f"render de-jong --set system.starts={listed([0, 0], 257)}", "256"),
    ("render pendulum-wada --set system.dt=0.0004", "15,000"),
    ("render pendulum-wada --iterations 10000001", "10,000,000"),
    (f"render lorenz --set system.formula={listed('x', 9)}", "8"),
    ("render chaos-triangle --set system.vertices=1025", "1,024"),
    ("render maps.ifs", "4,096"),
    ("render maps.csv", "4,096"),
    ("list entries.ifs", "100,000"),
    ("render transforms.flame", "1,000"),
    ("render julia --palette colors.txt", "4,096"),
    ("render julia --palette strip.png", "16"),
    ("analyze ink.png", "50"),
    ("animate keys.toml -o a.gif", "10,000"),
    ("animate julia --circle --duration 1e7 -o a.gif", "10,000,000"),
    ("animate julia --circle --fps 51 -o a.gif", "50"),
    ("animate julia --circle --fps 91 -o a.webp", "90"),
    ("animate julia --circle --size 10000x10000 -o a.mp4", "35"),
    *(
        (f"render {'julia --palette ' * name.endswith('map')}{name}", "16,777,216")
        for name in HOLLOW
    ),
]


def beyond(kind):
    if isinstance(kind, Whole):
        return kind.high + 1, f"{kind.high:,}"
    if isinstance(kind, Real) and 0 < kind.high < 1e300:
        return kind.high * 1.001, f"{kind.high:g}"
    if isinstance(kind, ListOf):
        return [0] * (kind.longest + 1), f"{kind.longest:,}"
    return None


def declared():
    """Yield a case for each number and list that is declared with a bound."""
    scene = gf.load("julia")
    tables = {name: type(part) for name, part in vars(scene).items() if isinstance(part, Section)}
    del tables["system"]
    sections = [("julia", *table) for table in tables.items()]
    examples = {entry["kind"]: entry["name"] for entry in preset_entries()}
    sections += [(examples[name], "system", KINDS[name]) for name in KINDS]
    for source, table, section in sections:
        for key, setting in section.settings().items():
            if case := beyond(setting.type):
                value = shlex.quote(json.dumps(case[0]))
                yield f"render {source} --set {table}.{key}={value}", case[1]


def refusals():
    """Runs in the capped process."""
    for name, data in FILES.items():
        Path(name).write_bytes(data)
    for name in HOLLOW:
        with Path(name).open("wb") as file:
            file.write(b"; a comment\n" * 1000)
            file.truncate(2 * MEMORY)
    for line, _ in [*STATED, *declared()]:
        arguments = (
            shlex.split(line) if "'" in line else line.split()
        )  # shlex is slow on long words
        start = time.process_time()
        with redirect_stderr(io.StringIO()) as errors, redirect_stdout(errors):
            status = run(arguments)
        print(json.dumps([status, errors.getvalue(), time.process_time() - start]))


def test_each_limit_is_refused_quickly_and_named(launch, tmp_path):
    def cap():
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))

    # Each thread's stack counts as data, so their number must not follow the machine.
    threads = {"LP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "1"}
    process = launch("", threads, python=(__file__,), stdout=-1, preexec_fn=cap)
    output, errors = process.communicate(timeout=120)
    assert (process.returncode, errors) == (0, "")
    cases, faults = [*STATED, *declared()], []
    for (line, limit), outcome in zip(cases, output.splitlines(), strict=True):
        status, message, seconds = json.loads(outcome)
        named = limit.replace(",", "") in message.replace(",", "")
        if status != 2 or not named or message.count("error:") != 1 or seconds > CPU_SECONDS:
            faults.append(f"{line[:80]}: status {status} after {seconds:.1f} s: {message[:200]}")
    assert not faults, "\n".join(faults)
    assert len(cases) > 150
    assert {path.name for path in tmp_path.iterdir()} == {*FILES, *HOLLOW}


if __name__ == "__main__":
    refusals()
