# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the tests of the docs share: ways to run a program, and a TAP report."""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["V4L2STD_BUILD"])
# In a sanitized build, it has the sanitizer's runtime too.
PRELOAD = os.environ.get("V4L2STD_PRELOAD", "libv4l2std-sim.so")
GUEST = ROOT / "tests/guest/run"
GRABBER = BUILD / "tests/guest/grabbers/grabber"
# Stock plugins leak as they are scanned.
NO_LEAK_CHECK = "LSAN_OPTIONS=detect_leaks=0"


def simulated(cards):
    """The prefix of a command that is to see these cards."""
    return [
        # Under nohup the command would otherwise inherit an ignored SIGHUP.
        "env", "--default-signal",
        f"LD_LIBRARY_PATH={BUILD}/tests/sim",
        f"LD_PRELOAD={PRELOAD}",
        f"V4L2STD_SIM={cards}",
    ]


def start(*command):
    return subprocess.Popen(
        command, text=True, errors="replace", start_new_session=True,
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
    )


def finish(process, status=0, timeout=600):
    """Returns all that the process printed, once it has ended with status."""
    try:
        output = process.communicate(timeout=timeout)[0]
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        output = process.communicate()[0] + f"\nStill running after {timeout} s"
    command = shlex.join(map(str, process.args))
    assert process.returncode == status, f"{command}\n{output[-3000:]}"
    assert not re.search(r"-(CRITICAL|WARNING) \*\*", output), f"{command}\n{output[-3000:]}"
    return output


def run(*command, **expected):
    return finish(start(*command), **expected)


def probe(path, decode=True, damaged=False):
    """Reads a file with ffprobe. Each stream gets the list of its frames, or
    without decoding, of its packets. Only a damaged file may draw complaints."""
    unit = "frame" if decode else "packet"
    report = json.loads(run(
        "ffprobe", "-v", "fatal" if damaged else "error", "-of", "json", "-show_streams",
        "-show_format", "-show_entries", f"{unit}=stream_index,pts_time,nb_samples",
        f"file:{path}",
    ))
    for stream in report["streams"]:
        stream["frames"] = [
            frame for frame in report[f"{unit}s"]
            if frame["stream_index"] == stream["index"]
        ]
    return report


def report(cases):
    """Runs each named function in a new folder."""
    # The registry is built here, where no simulated clock runs.
    run(*simulated(""), NO_LEAK_CHECK, "gst-inspect-1.0", "--exists", "fakesink")
    print(f"1..{len(cases)}")
    for number, (name, case) in enumerate(cases, 1):
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            try:
                case()
                print("ok", number, name, flush=True)
            except Exception:
                print("not ok", number, name, flush=True)
                print(f"{name}:", traceback.format_exc(), file=sys.stderr)


def report_module(names):
    """Runs those of a module's functions whose names start with argv[1]."""
    report([
        (name, case) for name, case in names.items()
        if "_" in name and name.startswith(sys.argv[1])
    ])
