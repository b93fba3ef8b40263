"""A simulation's tables and plots."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from eegview.core.files import staged, writing_to
from eegview.evaluation.statistics import Trials, paired_tests, summary_of, values_of
from eegview.report.sheets import write_csv

_COLUMNS = {
    "peak_error_mm": ("Peak error, mm", "{:.1f}"),
    "peak_error_90_mm": ("90th percentile", "{:.1f}"),
    "wrong_side_rate": ("Wrong side", "{:.0%}"),
    "auc": ("AUC", "{:.2f}"),
    "sd_mm": ("SD, mm", "{:.1f}"),
    "dle_mm": ("DLE, mm", "{:.1f}"),
    "rmse": ("RMSE", "{:.2f}"),
    "extent_cm2": ("Extent, cm²", "{:.1f}"),
    "true_extent_cm2": ("True extent", "{:.1f}"),
}
_BOXED = ("peak_error_mm", "auc", "sd_mm", "dle_mm", "rmse", "extent_cm2")


def summary_table(trials: Trials) -> list[list[str]]:
    rows = [["Median", *(title for title, _ in _COLUMNS.values())]]
    for name, scores in trials.items():
        summary = summary_of(scores)
        rows.append(
            [
                name,
                *(
                    "" if summary[key] is None else shape.format(summary[key])
                    for key, (_, shape) in _COLUMNS.items()
                ),
            ]
        )
    return rows


def tests_table(trials: Trials) -> list[list[str]]:
    rows = [
        [
            _COLUMNS[test.metric][0],
            f"{test.first} − {test.second}",
            f"{test.mean_difference:+.2f}",
            f"{test.p:.3f}",
        ]
        for test in paired_tests(trials)
    ]
    return [["Paired bootstrap", "Methods", "Mean difference", "p, uncorrected"], *rows]


def box_plots(trials: Trials) -> Image.Image:
    figure = Figure(figsize=(11, 2.4 + 0.45 * len(trials)), dpi=170, layout="constrained")
    panels = figure.subplots(2, 4).ravel()
    solved = {name: scores for name, scores in trials.items() if any(scores)}
    for axes, metric in zip(panels, _BOXED if solved else (), strict=False):
        values = [values_of(scores, metric) for scores in solved.values()]
        axes.boxplot(values, tick_labels=list(solved), orientation="horizontal", widths=0.6)
        axes.set_title(_COLUMNS[metric][0], fontsize=10)
        axes.invert_yaxis()
    for name, scores in solved.items():
        curve = values_of(scores, "roc").mean(axis=0)
        panels[-2].plot(np.linspace(0, 1, len(curve)), curve, label=name)
    panels[-2].set_title("Mean ROC curve", fontsize=10)
    panels[-1].legend(*panels[-2].get_legend_handles_labels(), loc="center", frameon=False)
    panels[-1].set_axis_off()
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def save_trials(trials: Trials, folder: Path) -> None:
    lines = [
        {"method": name, "trial": number, **{k: v for k, v in asdict(one).items() if k != "roc"}}
        for name, scores in trials.items()
        for number, one in enumerate(scores, 1)
        if one
    ]
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        write_csv(summary_table(trials), folder / "summary.csv")
        write_csv(
            [
                list(vars(t).values()) if n else list(vars(t))
                for n, t in _headed(paired_tests(trials))
            ],
            folder / "tests.csv",
        )
        write_csv(
            [list(line.values()) if n else list(line) for n, line in _headed(lines)],
            folder / "trials.csv",
        )
        with staged(folder / "plots.png") as staging:
            box_plots(trials).save(staging)


def _headed(rows: list) -> list:
    """The first row twice: once for its names."""
    return list(enumerate([*rows[:1], *rows]))
