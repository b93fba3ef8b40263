"""What the report for the surgical conference says."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date

from eegview import __version__
from eegview.anatomy.slices import PLANES
from eegview.core.errors import InputError, count_of
from eegview.core.progress import Progress
from eegview.report import colours, films, pictures, tables, tiles, wording
from eegview.report.anatomy_layers import electrode_layers
from eegview.report.blocks import Block, NewPage, Picture, Table, Text
from eegview.study.inputs import is_current
from eegview.study.items import FORWARD_MODELS, Result
from eegview.study.linking import open_linked_recording
from eegview.study.placement import geometry_of
from eegview.study.study import Study
from eegview.study.viewed import Viewed, compared_results, main_of
from eegview.study.vois import voi_title

_FRONT_WARNINGS = 6


def report_blocks(
    study: Study, threshold: float, is_anonymous: bool, progress: Progress
) -> list[Block]:
    if not study.results:
        raise InputError(f"The study {study.folder} has no result to report. Run a method first.")
    viewed = {result.id: Viewed.of(study, result) for result in study.results}
    shown = [viewed[result.id] for result in compared_results(study)]
    main = main_of(shown)
    sections = (
        _front(study, main, shown, threshold, is_anonymous),
        _material(study, main, is_anonymous),
        _groups(study, list(viewed.values()), main.result.setup.head, threshold),
        _comparison(shown, threshold),
        _propagation(main, list(viewed.values()), threshold),
        _appendix(study),
    )
    blocks: list[Block] = []
    for done, section in enumerate(sections):
        for block in section:
            progress.report(done / len(sections), "Writing the report")
            blocks.append(block)
    return blocks


def _front(
    study: Study, main: Viewed, shown: list[Viewed], threshold: float, is_anonymous: bool
) -> Iterator[Block]:
    result, notes = main.result, study.notes
    yield Text("EEG source imaging", "title")
    name = "Without identifiers" if is_anonymous else f"{study.name} · {date.today().isoformat()}"
    yield Text(f"{name} · eegview {__version__}", "small")
    if notice := wording.simulation_notice(study.settings):
        yield Text(notice, "finding")
    for title, typed in (("Case", notes.description), ("Conclusion", notes.conclusion)):
        if typed.strip() and not is_anonymous:
            yield from (Text(title, "heading"), Text(typed.strip()))
    yield Text("Finding", "heading")
    yield Text(
        f"{wording.method_title(result)}: {wording.headline(result)}{_stale(study, result)}",
        "finding",
    )
    yield Text("\n".join([*wording.details(result, study.settings), *tables.voi_lines(main)]))
    yield Picture(pictures.result_picture(main, threshold), _legend(main, threshold))
    if len(shown) > 1:
        yield Table([row[:6] for row in tables.comparison_table(shown)])
    yield Text("Read with care", "heading")
    warnings = list(dict.fromkeys(result.warnings))
    more = ["Further warnings are on the last pages."] * (len(warnings) > _FRONT_WARNINGS)
    yield Text(
        "\n".join(f"• {line}" for line in (*wording.CAUTIONS, *warnings[:_FRONT_WARNINGS], *more)),
        "small",
    )
    yield Text(wording.DISCLAIMER, "small")
    if is_anonymous:
        yield Text(wording.REMOVED_FROM_REPORT, "small")
    yield NewPage()


def _material(study: Study, main: Viewed, is_anonymous: bool) -> Iterator[Block]:
    yield Text("Recording", "heading")
    try:
        recording = open_linked_recording(study)
        start = (
            f", from {recording.start:%Y-%m-%d %H:%M}"
            if recording.start and not is_anonymous
            else ""
        )
        counts = f"{count_of(len(recording.channels), 'channel')} at {recording.rate_hz:g} Hz"
        yield Text(f"{recording.name}{start}: {counts}, {recording.duration_s:g} s.")
    except InputError:
        recording = None
        yield Text(
            "The recording is not at hand, or has changed. The results are as they were saved."
        )
    cleaning, setup = main.result.inputs.cleaning, main.result.setup
    yield Text(
        f"Bad electrodes: {', '.join(cleaning.bad_sites) or 'none'}. "
        + f"Scale: ×{abs(cleaning.gain):g}."
        + " The polarity is inverted." * (cleaning.gain < 0)
    )
    yield Text("Head model and electrodes", "heading")
    whose = "The template head" if main.head.is_template else "The patient's own head"
    yield Text(f"{whose}; {FORWARD_MODELS[setup.forward]}.")
    rows = [[tiles.slice_tile(main, None, plane, 360, with_head=True) for plane in PLANES]]
    geometry = geometry_of(study, setup.head)
    if geometry.electrodes_digest == setup.electrodes:
        placement = geometry.place(recording)
        yield Text(wording.fit_summary(placement))
        layers = electrode_layers(placement)
        rows.append([tiles.rendered_tile(layers, view, 360) for view in ("Left", "Above", "Right")])
    else:
        yield Text("The electrode positions have changed since this result, and are not shown.")
    yield Picture(
        tiles.joined(rows), "Scalp, skull and white matter; electrodes, with the fiducials in blue."
    )


def _groups(study: Study, viewed: list[Viewed], head: str, threshold: float) -> Iterator[Block]:
    for group in study.groups:
        own = [one for one in viewed if one.result.group_id == group.id and not one.result.variant]
        marks = [mark for mark in study.marks_of(group.id) if not mark.is_dropped]
        yield Text(
            f"Group “{group.title}”: {count_of(len(marks), f'{group.kind} mark')}", "heading"
        )
        if not own:
            yield Text("Not localized.")
            continue
        if averaged := [one for one in own if not wording.is_pooled(one.result)]:
            yield Picture(
                pictures.average_picture(averaged[-1]),
                "The average, negative up, and its scalp map.",
            )
        best = main_of([one for one in own if one.result.setup.head == head] or own)
        caption = f"{wording.method_title(best.result)}: {wording.headline(best.result)}"
        caption += ", on the template" * best.head.is_template
        caption += f"{_stale(study, best.result)}."
        yield Picture(pictures.result_picture(best, threshold), caption)
        yield Table([row[:6] for row in tables.comparison_table(own)])


def _comparison(shown: list[Viewed], threshold: float) -> Iterator[Block]:
    yield Text("Comparison", "heading")
    yield Table(rows := tables.comparison_table(shown))
    yield Text(tables.glossary(rows[0]), "small")
    picture = pictures.comparison_picture(shown, tables.column_titles(shown), threshold)
    yield Picture(picture, "Each result through its own peak, and the scalp map that it explains.")
    if vois := dict.fromkeys(voi for one in shown for voi in one.vois):
        yield Text("Against the VOIs", "heading")
        margins = dict.fromkeys(line for one in shown for line in tables.margin_lines(one))
        yield Text("\n".join([*map(voi_title, vois), *margins]))
        yield Table(tables.voi_table(shown))
        yield Text(wording.VOI_TERMS, "small")
    for one in (one for one in shown if one.result.robustness):
        charts = {
            "Peak shift": wording.peak_shifts_mm(one.result),
            "Error": one.robustness_errors_mm(),
        }
        yield Text(f"Conductivity robustness of {wording.method_title(one.result)}", "heading")
        for title, values_mm in charts.items():
            if values_mm is not None:
                steps = wording.ROBUSTNESS_STEPS
                cells = (
                    [f"Scalp {s}", *(f"{v:.0f}" for v in row)]
                    for s, row in zip(steps, values_mm, strict=True)
                )
                yield Table([[f"{title}, mm", *(f"Skull {step}" for step in steps)], *cells])


def _propagation(main: Viewed, viewed: list[Viewed], threshold: float) -> Iterator[Block]:
    yield Text("Propagation", "heading")
    timed = [
        one for one in (main, *viewed) if not one.result.variant and one.result.window_s is None
    ]
    if not timed:
        yield Text("No result has a map for each instant.")
    for one in timed[:1]:
        title = _title(one.study, one.result)
        yield Picture(films.filmstrip(one, threshold), f"{title}, each frame on its own scale.")
        onsets = pictures.result_picture(one, threshold, "onset")
        yield Picture(
            onsets, f"When each place first passes {threshold:.0%} of the maximum; the peak's path."
        )
    for one in (one for one in viewed if one.result.variant):
        yield Text(_title(one.study, one.result), "heading")
        yield Text("\n".join(wording.source_lines(one.result)))
        yield Picture(pictures.result_picture(one, threshold), "")
        if one.result.variant == "trace":
            yield Picture(pictures.waveforms_picture(one), "The atoms, negative up, 0.5 s each.")


def _appendix(study: Study) -> Iterator[Block]:
    yield Text("Warnings", "heading")
    lines = []
    for warning in dict.fromkeys(text for result in study.results for text in result.warnings):
        whose = [_title(study, result) for result in study.results if warning in result.warnings]
        lines.append(f"• {warning}" + f" [{'; '.join(whose)}]" * (len(whose) < len(study.results)))
    yield Text("\n".join(lines) or "None.", "small")
    yield Text("To repeat the analysis", "heading")
    for result in study.results:
        yield Text(f"{_title(study, result)}: {_recipe(result)}", "small")
    marked = {(result.group_name, result.inputs.spans_s): None for result in study.results}
    for name, spans_s in marked:
        times = (f"{a:.3f}" + (f"–{b:.3f}" if b > a else "") for a, b in spans_s)
        yield Text(f"Marks of “{name}”, in s: {', '.join(times)}", "small")


def _title(study: Study, result: Result) -> str:
    pooled = f", {wording.when(result)}" * (wording.is_pooled(result) and not result.variant)
    return f"{wording.method_title(result)}, “{result.group_name}”{pooled}{_stale(study, result)}"


def _stale(study: Study, result: Result) -> str:
    return "" if is_current(study, result) else " (out of date)"


def _recipe(result: Result) -> str:
    setup, band = asdict(result.setup), result.inputs.band
    setup |= {
        "head": "template" if result.setup.head == "template" else "own",
        **setup.pop("conductivities"),
    }
    setup |= {"electrodes": "measured or layout" if result.setup.electrodes else "standard"}
    settings = {**result.parameters, "sources": result.space, **setup}
    listed = ", ".join(f"{name} {value}" for name, value in settings.items())
    return f"eegview {result.version}, {band.low_hz:g}–{band.high_hz:g} Hz, {listed}."


def _legend(one: Viewed, threshold: float) -> str:
    parts = [f"Above {threshold:.0%} of the maximum. The cross is the peak"]
    parts += ["the thin white line the 90 % confidence region"] * bool(
        one.result.finding.confidence
    )
    outlines = ", ".join(f"“{voi.name}” {colours.VOI_HUES[voi.kind]}" for voi in one.vois)
    return ", ".join(parts) + "." + f" Outlines: {outlines}." * bool(outlines)
