"""The machine, in one line."""

import os
import platform
import re
from pathlib import Path

from .session import Failed, timed


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    text = cpuinfo.read_text() if cpuinfo.exists() else ""
    model = re.search(r"^model name\s*: (.+)", text, re.MULTILINE)
    family = re.search(r"^cpu family\s*: (.+)", text, re.MULTILINE)
    name = model[1] if model else platform.machine()
    # A virtual machine often has no more than the brand as its model.
    return f"{name} (family {family[1]})" if family else name


def system() -> str:
    try:
        return platform.freedesktop_os_release()["PRETTY_NAME"]
    except OSError:
        return platform.system()


def compiler() -> str:
    try:
        return " ".join(timed(["rustc", "--version"])[1].split()[:2])
    except (Failed, OSError):
        return "an unknown rustc"


def hardware() -> str:
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"Measured on {processor()}, {cores} cores, {memory:.0f} GiB, "
        f"{system()}, {compiler()}."
    )
