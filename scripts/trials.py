"""What the scripts that measure have in common."""

import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
# Faults go into this file, before this line.
FAULTY_FILE = "src/solver/mod.rs"
ANCHOR = "    let elapsed = started.elapsed();\n"
# Arithmetic that no counter of steps sees, for a tenth of the solve's time.
WORK_A_TENTH_LONGER = """
    let until = started.elapsed().mul_f64(1.1);
    let mut random = crate::model::random::Random::new(0);
    while started.elapsed() < until {
        std::hint::black_box(random.bits());
    }
"""


def git(*arguments: str, folder: Path = ROOT) -> str:
    command = ["git", "-c", "user.name=trial", "-c", "user.email=trial@example.org", *arguments]
    output = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True)
    return output.stdout.strip()


def release_binary() -> Path:
    subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
    return TARGET / "release/ssmp"


def plant(source: Path, code: str) -> None:
    """Makes every solve in the checkout `source` end with `code`."""
    solver = source / FAULTY_FILE
    before, after = solver.read_text().split(ANCHOR)
    solver.write_text(before + code + ANCHOR + after)


def print_cells(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*names: str) -> None:
    print_cells(*names)
    print("|---|" + "--:|" * (len(names) - 1))
