"""Draws two crescents in noise, as cut and hdbscan cluster them: cut_or_hdbscan.py MSTX > docs/cut-or-hdbscan.svg."""

import subprocess
import sys

import numpy as np

PANELS = ["cut --at 0.14 --min-size 15", "cut --at 0.04 --min-size 15", "hdbscan --min-cluster-size 15"]
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7B3294", "#8C510A"]
NOISE = "#c4c4c4"
WIDTH = 300
SCALE = 78


def crescents() -> np.ndarray:
    random = np.random.default_rng(3)
    angles = random.uniform(0, np.pi, size=(2, 350))
    upper = np.column_stack([np.cos(angles[0]), np.sin(angles[0])]) + random.normal(scale=0.035, size=(350, 2))
    lower = np.column_stack([1 - np.cos(angles[1]), 0.45 - np.sin(angles[1])]) + random.normal(
        scale=0.07, size=(350, 2)
    )
    return np.vstack([upper, lower, random.uniform((-1.3, -0.9), (2.3, 1.3), size=(260, 2))])


def draw(mstx: str, arguments: str, points: np.ndarray, left: int) -> None:
    table = "".join(f"{x},{y}\n" for x, y in points)
    command = [mstx, *arguments.split(), "--quiet", "--format=points", "-"]
    rows = subprocess.run(command, input=table, text=True, capture_output=True, check=True).stdout.splitlines()
    clusters = np.array([int(row.split("\t")[1]) for row in rows])
    print(f'<text x="{left + WIDTH // 2}" y="18" text-anchor="middle">{arguments}</text>')
    for cluster in np.unique(clusters):
        members = points[clusters == cluster]
        dots = "".join(f"M{left + SCALE * (x + 1.42):.0f} {30 + SCALE * (1.3 - y):.0f}h0" for x, y in members)
        colour = NOISE if cluster < 0 else COLOURS[cluster % len(COLOURS)]
        print(f'<path d="{dots}" stroke="{colour}" stroke-width="3.5" stroke-linecap="round"/>')


def main(mstx: str) -> None:
    size = f'viewBox="0 0 {WIDTH * len(PANELS)} 212"'
    print(f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="monospace" font-size="13">')
    print('<rect width="100%" height="100%" fill="white"/>')
    for position, arguments in enumerate(PANELS):
        draw(mstx, arguments, crescents(), position * WIDTH)
    print("</svg>")


if __name__ == "__main__":
    main(sys.argv[1])
