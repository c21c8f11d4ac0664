"""Measures `dmd-cosim check` against GTKWave's `vcd2fst`, which only converts the same file."""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

SMALL_BYTES = 30_000_000
LARGE_BYTES = 300_000_000
ROUNDS = 3
BEAT_PS = 1250

HEADER = """$timescale 1ps $end
$scope module tb $end
$var wire 1 ! dclk_a $end
$var wire 1 " dclk_b $end
$var wire 1 % sctrl_a $end
$var wire 1 & sctrl_b $end
$var wire 16 ( d_a [15:0] $end
$var wire 16 ) d_b [15:0] $end
$upscope $end
$enddefinitions $end
#0
0!
0"
0%
0&
b0 (
b0 )
"""


def write_waveform(path: Path, size: int) -> None:
    """Writes a passing DLP6500 trace of random data, in which every change is a pin's."""
    words = [f"{word:b}" for word in range(1 << 16)]
    bits = random.Random(1).getrandbits

    def beat(index: int) -> str:
        time, level, sctrl = index * BEAT_PS, index & 1, index >> 3 & 1
        framing = f"{sctrl}%\n{sctrl}&\n" if index % 8 == 0 else ""
        return (
            f"#{time}\nb{words[bits(16)]} (\nb{words[bits(16)]} )\n{framing}"
            f'#{time + BEAT_PS // 2}\n{level}!\n{level}"\n'
        )

    with path.open("w", encoding="ascii") as file:
        written, first, batch = file.write(HEADER), 1, 10_000
        while written < size:
            written += file.write("".join(map(beat, range(first, first + batch))))
            first += batch


def measure(command: list[str | Path], scratch: Path) -> tuple[float, float, float]:
    """Gives the wall seconds, CPU seconds and peak megabytes of a command that must succeed."""
    # GNU time, because the peak that Python is told of a child includes Python's own.
    figures = scratch / "figures"
    timed = ["/usr/bin/time", "-o", figures, "-f", "%e %U %S %M", *command]
    subprocess.run([str(word) for word in timed], check=True, stdout=subprocess.DEVNULL)
    wall, user, system, kibibytes = map(float, figures.read_text().split())
    return wall, user + system, kibibytes * 1024 / 1e6


def check_against_vcd2fst(binary: str | Path, scratch: str | Path) -> dict[str, float]:
    """Gives the best of a few alternating runs. The files in `scratch` are removed afterwards."""
    with tempfile.TemporaryDirectory(dir=scratch) as name:
        folder = Path(name)
        small, large = folder / "small.vcd", folder / "large.vcd"
        write_waveform(small, SMALL_BYTES)
        write_waveform(large, LARGE_BYTES)
        commands: list[list[str | Path]] = [
            [binary, "check", small, "--device", "dlp6500"],
            [binary, "check", large, "--device", "dlp6500"],
            ["vcd2fst", large, folder / "large.fst"],
        ]
        rounds = [[measure(command, folder) for command in commands] for _ in range(ROUNDS)]
    (_, _, small_mb), (wall, cpu, large_mb), (their_wall, their_cpu, their_mb) = (
        map(min, zip(*runs, strict=True)) for runs in zip(*rounds, strict=True)
    )
    return {
        "check_seconds": wall,
        "check_cpu_seconds": cpu,
        "vcd2fst_seconds": their_wall,
        "vcd2fst_cpu_seconds": their_cpu,
        "time_ratio": wall / their_wall,
        "check_mb_at_30_mb": small_mb,
        "check_mb_at_300_mb": large_mb,
        "vcd2fst_mb_at_300_mb": their_mb,
        "memory_ratio": large_mb / small_mb,
    }


if __name__ == "__main__":
    print(json.dumps(check_against_vcd2fst(sys.argv[1], tempfile.gettempdir()), indent=2))
