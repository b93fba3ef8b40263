"""Small files in vendors' formats, written byte by byte. `digital` is channels by samples."""

import struct

import h5py
import mffpy
import numpy as np
import scipy.io
from mffpy.bin_writer import BinWriter

NIHON_STEP_UV = 6399.902 / 65535
_NIHON_VERSION = b"EEG-1100C V01.00"


def save_nihon_kohden(path, blocks, labels, rate_hz, log=()):
    """`blocks` are (clock time, digital); `log` is (recorded second, bytes)."""
    control = 0x400
    content = bytearray(0x17FE)
    content[:16] = content[0x81:0x91] = _NIHON_VERSION
    struct.pack_into("<BI", content, 0x91, 1, control)
    content[control + 17] = len(blocks)
    for index, (clock, digital) in enumerate(blocks):
        struct.pack_into("<I", content, control + 18 + 20 * index, len(content))
        head = bytearray(39)
        head[0] = 1
        head[0x14:0x1A] = bytes.fromhex(f"{clock:%y%m%d%H%M%S}")
        struct.pack_into("<HI", head, 26, rate_hz, digital.shape[1] * 10 // rate_hz)
        head[38] = len(labels)
        content += head + b"".join(bytes([code]) + bytes(9) for code in range(len(labels)))
        frames = np.vstack([digital + 32768, np.zeros(digital.shape[1])])
        content += frames.T.astype("<u2").tobytes()
    path.write_bytes(content)
    names = "".join(f"{code:04}={label}\n" for code, label in enumerate(labels))
    path.with_suffix(".21E").write_text(f"[ELECTRODE]\n{names}")
    notes = bytearray(control + 20)
    notes[:16] = notes[control + 1 : control + 17] = _NIHON_VERSION
    struct.pack_into("<BI", notes, 0x91, 1, control)
    notes[control + 18] = len(log)
    for second, text in log:
        notes += (text.ljust(20, b"\0") + b"0000%02d" % second).ljust(45, b" ")
    path.with_suffix(".LOG").write_bytes(notes)
    return path


def save_persyst(path, digital, labels, rate_hz, step_uv, more=""):
    digital.T.astype("<i2").tofile(path.with_suffix(".dat"))
    channels = "".join(f"{label}={number}\n" for number, label in enumerate(labels, 1))
    path.write_text(
        f"[FileInfo]\nFile=D:\\eeg\\{path.stem}.dat\nFileType=Interleaved\nSamplingRate={rate_hz}\n"
        f"HeaderLength=0\nCalibration={step_uv}\nWaveformCount={len(labels)}\nDataType=0\n"
        f"[ChannelMap]\n{channels}{more}",
        encoding="utf-8",
    )
    return path


def save_brainvision(path, data_uv, labels, rate_hz, markers, more=""):
    data_uv.T.astype("<f4").tofile(path.with_suffix(".eeg"))
    channels = "".join(f"Ch{number}={label},,1,µV\n" for number, label in enumerate(labels, 1))
    path.write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile={path.stem}.eeg\nMarkerFile={path.stem}.vmrk\nDataFormat=BINARY\n{more}"
        f"DataOrientation=MULTIPLEXED\nNumberOfChannels={len(labels)}\n"
        f"SamplingInterval={1e6 / rate_hz}\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n"
        f"[Channel Infos]\n{channels}",
        encoding="utf-8",
    )
    lines = "".join(f"Mk{number}={marker}\n" for number, marker in enumerate(markers, 1))
    path.with_suffix(".vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n{lines}"
    )
    return path


def save_eeglab(path, data_uv, labels, rate_hz, events):
    """`events` are (type, latency from 1, duration in samples)."""
    data_uv.T.astype("<f4").tofile(path.with_suffix(".fdt"))
    fields = {
        "data": f"{path.stem}.fdt",
        **{"nbchan": len(labels), "pnts": data_uv.shape[1], "trials": 1, "srate": float(rate_hz)},
        "chanlocs": np.array([(label,) for label in labels], [("labels", object)]),
        "event": np.array(events, [(name, object) for name in ("type", "latency", "duration")]),
    }
    scipy.io.savemat(path, {"EEG": fields}, appendmat=False)
    return path


def save_egi(path, digital, rate_hz):
    """Simple binary, with one event code that is on at the tenth sample."""
    count, length = digital.shape
    head = struct.pack(">i6hi5hih", 2, 2024, 3, 31, 14, 5, 9, 0, rate_hz, count, 1, 0, 0, length, 1)
    frames = np.vstack([digital, np.arange(length) == 9])
    path.write_bytes(head + b"spik" + frames.T.astype(">i2").tobytes())
    return path


def save_nicolet(path, digital, labels, rate_hz):
    digital.T.astype("<i2").tofile(path)
    path.with_suffix(".head").write_text(
        f"start_ts=2024-03-31 14:05:09.000\nnum_samples={digital.shape[1]}\nsample_freq={rate_hz}\n"
        f"conversion_factor=0.5\nnum_channels={len(labels)}\nelec_names=[{','.join(labels)}]\n"
    )
    return path


def save_mff(path, data_uv, start):
    """33 channels at 250 Hz, in two halves with a pause of 2 s."""
    samples = BinWriter(sampling_rate=250)
    first, second = np.hsplit(data_uv.astype("f4"), 2)
    samples.add_block(first)
    samples.add_block(second, offset_us=2_000_000)
    writer = mffpy.Writer(str(path))
    writer.addxml("fileInfo", recordTime=start)
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(samples)
    writer.write()
    return path


def save_matlab_hdf5(path, data_uv, labels, rate_hz):
    """Version 7.3, which stores arrays transposed and the labels as a cell of references."""
    with h5py.File(path, "w", userblock_size=512) as file:

        def variable(name, values, kind):
            stored = file.create_dataset(name, data=np.atleast_2d(values).T)
            stored.attrs["MATLAB_class"] = np.bytes_(kind)
            return stored

        variable("data", data_uv.astype(float), "double")
        variable("Fs", float(rate_hz), "double")
        texts = [np.array([*text.encode()], "u2") for text in labels]
        cells = [variable(f"#refs#/{n}", text, "char").ref for n, text in enumerate(texts)]
        variable("channels", np.array(cells, h5py.ref_dtype), "cell")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path
