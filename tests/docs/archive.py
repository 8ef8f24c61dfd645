# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs v4l2std-record among faults, and judges its files with outside tools."""

import re
import subprocess
import tempfile
from pathlib import Path

from harness import BUILD, PRELOAD, probe, run, simulated

RECORD = BUILD / "gst/record/v4l2std-record"
RIG = BUILD / "tests/elements/record"


def preload_rig(**settings):
    """Follows simulated() in a command. broadcast.c and machine.c in
    tests/elements/record describe the settings."""
    return [
        f"LD_LIBRARY_PATH={BUILD}/tests/sim:{RIG}",
        f"LD_PRELOAD={PRELOAD}:libgstrig.so",
        *(f"RIG_{key.upper()}={value}" for key, value in settings.items()),
    ]


def rigged(card, program, virtual=True, **settings):
    """The start of a command that has this card, and the sound device "card"."""
    return [
        *simulated("time=virtual" if virtual else ""), *preload_rig(card=card, **settings),
        program, f"--gst-plugin-load={RIG}/libgstrig.so",
    ]


def files():
    return sorted(path.name for path in Path().iterdir())


def log(name="tape"):
    return Path(f"{name}.log").read_text()


def fact(key, name="tape"):
    return re.search(rf"^{key}: (.*)", log(name), re.M)[1]


def decode(path, *options):
    """What FFmpeg makes of a file, which it must read with no complaint."""
    result = subprocess.run(
        ["ffmpeg", "-v", "error", "-i", f"file:{path}", *options, "-"],
        stdin=subprocess.DEVNULL, capture_output=True, check=True,
    )
    assert not result.stderr, result.stderr
    return result.stdout


def sums(name="tape"):
    return re.findall(r"\b[0-9a-f]{32}$", Path(f"{name}.framemd5").read_text(), re.M)


def expect(stream, **fields):
    found = {key: stream.get(key) for key in fields}
    assert found == fields, found


def check_archive(name="tape", **video_fields):
    """The recording is finished and valid, and has what its log and its
    checksums say. Returns its streams."""
    movie = f"{name}.mkv"
    recording = probe(movie, decode=False)
    video, *sound = recording["streams"]
    expect(video, **{"codec_name": "ffv1", "pix_fmt": "yuv422p", **video_fields})
    assert len(video["frames"]) == int(fact("frames", name)) > 0
    assert "duration" in recording["format"]
    assert decode(movie, "-an", "-f", "framemd5") == Path(f"{name}.framemd5").read_bytes()
    with tempfile.TemporaryDirectory() as home:  # It locks a database there.
        assert run("env", f"HOME={home}", "mediaconch", movie).startswith("pass!")
    if sound:
        digest = decode(movie, "-vn", "-c:a", "copy", "-f", "md5").decode()
        assert digest == f"MD5={fact('sound MD5', name)}\n"
    assert Path(f"{name}.html").read_text().endswith("</html>\n")
    return recording["streams"]
