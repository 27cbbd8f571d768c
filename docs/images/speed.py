"""Draws speed.png from the tables of performance.md that end in the column "Times faster"."""

from pathlib import Path

from matplotlib.figure import Figure

HERE = Path(__file__).resolve().parent
FASTER, SLOWER = "#1f77b4", "#d95f02"


def races():
    """The ratio, problem and peer of each row. A ratio is the first number in its cell."""
    for table in (HERE.parent / "performance.md").read_text("utf-8").split("\n\n"):
        header, *rows = table.replace("`", "").splitlines()
        if header.endswith("| Times faster |"):
            for row in rows[1:]:
                _, problem, _, peer, ratio = (cell.strip() for cell in row.split("|")[1:-1])
                yield float(ratio.split()[0]), problem, peer


ratios, problems, peers = zip(*sorted(races()), strict=True)
figure = Figure(figsize=(8, 0.8 + 0.19 * len(ratios)), layout="constrained")
ax = figure.subplots()
colours = [FASTER if ratio >= 1 else SLOWER for ratio in ratios]
ax.barh(range(len(ratios)), [ratio - 1 for ratio in ratios], left=1, color=colours)
for row, (ratio, peer) in enumerate(zip(ratios, peers, strict=True)):
    ax.text(max(ratio, 1) * 1.12, row, f"{ratio:g}  {peer}", va="center", fontsize=8)
ax.set_yticks(range(len(ratios)), problems, fontsize=8.5)
ax.set(xscale="log", xlim=(min(ratios) / 2, max(ratios) * 60), ylim=(-0.8, len(ratios) - 0.2))
ax.set_xticks([0.1, 1, 10, 100], ["0.1", "1", "10", "100"])
ax.set_xlabel("Times faster than the peer; below 1, fcore loses")
ax.axvline(1, color="black", linewidth=0.8)
ax.minorticks_off()
ax.tick_params(left=False)
ax.spines[["top", "right", "left"]].set_visible(False)
figure.savefig(HERE / "speed.png", dpi=140)
