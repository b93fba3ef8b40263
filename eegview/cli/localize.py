"""Average the spikes of a recording, localize them, and save a study."""

import argparse
from dataclasses import asdict, replace
from pathlib import Path

from eegview.cli import method_options, values
from eegview.cli.output import Outcome, console_progress, results_outcome
from eegview.forward.lead_field import PRESETS, Conductivities
from eegview.study.items import FORWARD_MODELS, SIGNALS, Setup
from eegview.study.moments import MOMENTS
from eegview.study.pipeline import Case, localize_case
from eegview.study.study import Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", type=Path, metavar="RECORDING")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="STUDY", help="the study to make or add to"
    )
    marks = parser.add_mutually_exclusive_group()
    marks.add_argument(
        "--at", type=values.numbers, default=(), metavar="S,S…", help="spike times in seconds"
    )
    marks.add_argument(
        "--marks",
        type=Path,
        metavar="FILE",
        help="a group for each label; with neither option, the file's spikes or the detector's",
    )
    method_options.add_arguments(parser)
    parser.add_argument(
        "--time",
        type=lambda text: text if text in MOMENTS else values.number(text),
        default=Setup().moment,
        help=f"{', '.join(MOMENTS)}, or seconds from the peak (default %(default)s)",
    )
    parser.add_argument(
        "--signal", choices=SIGNALS, default="average", help="what the methods are given"
    )
    parser.add_argument(
        "--bad", type=values.names, default=(), metavar="A,B…", help="electrodes to leave out"
    )
    parser.add_argument(
        "--anatomy", type=Path, metavar="MRI|DIR", help="a T1, or a head folder (default: template)"
    )
    parser.add_argument("--series", type=values.count, metavar="N", help="which of a DICOM folder")
    parser.add_argument("--electrodes", metavar="FILE|NAME", help="measured positions, or a layout")
    parser.add_argument("--voi", type=Path, metavar="FILE", help="a mask in the T1's coordinates")
    parser.add_argument(
        "--forward", choices=FORWARD_MODELS, default="bem", help="the forward model"
    )
    parser.add_argument(
        "--conductivity",
        type=_conductivities,
        default=Conductivities(),
        metavar="PRESET|TISSUE=S/m,…",
        help=f"from {', '.join(PRESETS)}; or like skull=0.01,scalp=0.4",
    )
    parser.add_argument("--cortex", action="store_true", help="sources on the cortex, if possible")
    parser.add_argument("--polarity", choices=["auto", "max", "min", "both"], default="auto")
    parser.add_argument("--sensors", choices=["all", "eeg", "meg"], default="all")
    parser.add_argument(
        "--robustness", action="store_true", help="repeat with scalp and skull at ±15 %%"
    )
    parser.add_argument("--scale", type=values.factor, help="correct the amplitudes by this factor")
    parser.add_argument("--invert", action="store_true", help="correct the polarity")


def run(options: argparse.Namespace) -> Outcome:
    methods = method_options.chosen(options)
    corrected = options.scale is not None or options.invert
    case = Case(
        options.recording,
        methods,
        options.at,
        options.marks,
        bad=options.bad,
        anatomy=options.anatomy,
        series=options.series,
        electrodes=options.electrodes,
        voi=options.voi,
        setup=Setup(
            moment=options.time,
            signal=options.signal,
            forward=options.forward,
            conductivities=options.conductivity,
            sensors=options.sensors,
            on_cortex=options.cortex,
            polarity=options.polarity,
        ),
        robustness=options.robustness,
        gain=(options.scale or 1.0) * (-1 if options.invert else 1) if corrected else None,
    )
    results = localize_case(case, options.out, console_progress())
    return results_outcome(Study(options.out), results)


def _conductivities(text: str) -> Conductivities:
    chosen = Conductivities()
    for part in values.names(text):
        tissue, _, value = part.partition("=")
        if part in PRESETS:
            chosen = PRESETS[part]
        elif tissue in asdict(chosen):
            chosen = replace(chosen, **{tissue: values.number(value)})
        else:
            known = ", ".join([*PRESETS, *(f"{name}=…" for name in asdict(chosen))])
            raise argparse.ArgumentTypeError(f"'{part}' is none of {known}")
    return chosen
