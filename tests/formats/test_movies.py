"""The moving formats, read back by decoders that are not ours."""

import ctypes
import errno
import io
import platform
import sys
from dataclasses import replace
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image, ImageSequence

from gpufractal.errors import InputError, OutputError
from gpufractal.formats import animated_webp, gif
from gpufractal.formats.frame_format import FrameFormat
from gpufractal.formats.movies import movie_format
from gpufractal.formats.pictures import embedded_scene
from gpufractal.formats.video_codecs import CODECS

VIDEOS = ["mp4", "webm"]
CHOICES = [
    ("mp4", None, "h264"),
    ("webm", None, "vp9"),
    ("mp4", "hevc", "hevc"),
    ("mp4", "libvpx-vp9", "vp9"),
    ("mp4", "libsvtav1", "av1"),
    ("webm", "av1", "av1"),
]
M_PERTURB = -6
SCENE = "# Größe\n" + "key = 'value'\n" * 500


@pytest.fixture
def encode(tmp_path):
    def call(ending, frames, fps=30, stream=None, codec=None):
        path = tmp_path / f"film.{ending}"
        height, width, channels = frames[0].shape
        format = movie_format(path).with_codec(codec, (width, height), fps)
        encoder = format.encoder(FrameFormat((width, height), channels, len(frames), fps))
        segments = []
        for index, frame in enumerate(frames):
            encoder.add(index, frame)
            if (index + 1) % encoder.segment_frames == 0 or index + 1 == len(frames):
                segments.append(tmp_path / str(index))
                segments[-1].write_bytes(encoder.cut())
        with stream or path.open("wb") as file:
            encoder.join(file, segments, SCENE)
        return path

    return call


def waves(count, width=64, height=48):
    """Thousands of colors, in a pattern that drifts."""
    y, x = np.mgrid[:height, :width]
    angles = np.stack([x / 9, y / 7, (x + y) / 13], axis=2)
    return [(128 + 100 * np.sin(angles + n / 5)).astype(np.uint8) for n in range(count)]


def by_pillow(path, mode="RGB"):
    with Image.open(path) as image:
        pairs = [
            (np.array(f.convert(mode)), f.info["duration"]) for f in ImageSequence.Iterator(image)
        ]
    return np.array([frame for frame, _ in pairs]), [delay for _, delay in pairs]


def by_ffmpeg(path):
    with av.open(path) as video:
        return list(video.decode())


def decibels(first, second):
    return 10 * np.log10(255**2 / np.mean((np.array(first, float) - second) ** 2))


@pytest.mark.parametrize("ending", ["gif", "webp", *VIDEOS])
@pytest.mark.parametrize("count", [1, 3])
def test_a_file_carries_its_scene(encode, ending, count):
    assert embedded_scene(encode(ending, waves(count))) == SCENE


@pytest.mark.parametrize("ending", ["gif", "webp", *VIDEOS])
def test_a_file_cut_short_is_refused_as_a_source(encode, ending):
    path = encode(ending, waves(2))
    path.write_bytes(path.read_bytes()[:60])
    with pytest.raises(InputError, match=r"damaged|no scene"):
        embedded_scene(path)


@pytest.mark.parametrize(("ending", "tick"), [("gif", 10), ("webp", 1)])
@pytest.mark.parametrize("fps", [30, 23.976, 50, 0.7])
def test_delays_add_up_to_the_true_time(encode, ending, tick, fps):
    _, delays = by_pillow(encode(ending, waves(1, 4, 4) * 40, fps))
    assert np.abs(np.cumsum(delays) - np.arange(1, 41) * 1000 / fps).max() <= tick / 2


def test_gif_colors_beat_a_median_cut_of_each_frame(encode):
    frames = waves(20)
    path = encode("gif", frames)
    decoded, _ = by_pillow(path)
    plain = [np.array(Image.fromarray(frame).quantize().convert("RGB")) for frame in frames]
    assert decibels(decoded, frames) > decibels(plain, frames) + 0.5
    assert np.array_equal([f.to_ndarray(format="rgb24") for f in by_ffmpeg(path)], decoded)


def dusk(shift):
    """Smooth gradients, beside noise that takes most of the palette."""
    y, x = np.mgrid[:96, :192]
    frame = np.stack([40 + x / 2 + shift, 30 + y / 2 + x / 8, 150 - x / 4 + y / 4], axis=2).round()
    frame[:, 128:] = np.random.default_rng(0).integers(0, 256, (96, 64, 3))
    return frame.astype(np.uint8)


def test_gradients_in_a_gif_are_dithered_and_stay_so_as_they_drift(encode, monkeypatch):
    frames = [dusk(index / 2) for index in range(12)]

    def bands():
        errors = (by_pillow(encode("gif", frames))[0] - np.array(frames, float))[:, :, :128]
        return errors.reshape(12, 24, 4, 32, 4, 3).mean(axis=(2, 4)).std(axis=(1, 2, 3))

    dithered = bands()
    monkeypatch.setattr(gif, "thresholds", lambda pixels: np.full(pixels.shape[:2], 0.5))
    plain = bands()
    assert dithered[0] < 0.6 * plain[0]
    assert (dithered < plain).all() and dithered.argmax() == 0


def test_a_gif_of_few_colors_is_exact(encode):
    frames = [frame & 0xC0 for frame in waves(5)] + [np.zeros((48, 64, 3), np.uint8)]
    assert np.array_equal(by_pillow(encode("gif", frames[::-1]))[0], frames[::-1])


def test_what_stands_still_in_a_gif_does_not_flicker(encode):
    frames = np.array(waves(36))
    frames[:, 10:30, 20:50] = frames[0, 10:30, 20:50]
    decoded, _ = by_pillow(encode("gif", frames))
    assert (decoded[:, 10:30, 20:50] == decoded[0, 10:30, 20:50]).all()
    assert decibels(decoded[-1], frames[-1]) > 28


@pytest.mark.parametrize("mode", ["RGB", "RGBA"])
def test_webp_is_lossless(encode, mode):
    random = np.random.default_rng(0)
    frames = [random.integers(1, 256, (21, 33, len(mode)), np.uint8)]
    for step in range(19):
        frames.append(frames[-1].copy())
        frames[-1][step : step + 3, step + 1 : 2 * step] = random.integers(1, 256, len(mode))
    assert np.array_equal(by_pillow(encode("webp", frames), mode)[0], frames)


def test_webp_refuses_to_overflow_its_length(encode, monkeypatch):
    monkeypatch.setattr(animated_webp, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="4 GiB"):
        encode("webp", waves(2))


@pytest.mark.parametrize(("ending", "name", "standard"), CHOICES)
def test_video_is_converted_and_tagged_as_bt709(encode, capfd, ending, name, standard):
    colors = np.array([(0, 200, 0), (255, 0, 0), (20, 40, 230), (255,) * 3, (0,) * 3], np.uint8)
    frames = [np.tile(color, (72, 72, 1)) for color in colors for _ in range(2)]
    path = encode(ending, frames, codec=name)
    assert capfd.readouterr().err == ""
    for (red, green, blue), frame in zip(colors / 255, by_ffmpeg(path)[::2], strict=True):
        luma = 0.2126 * red + 0.7152 * green + 0.0722 * blue
        chroma = np.array([(blue - luma) / 1.8556, (red - luma) / 1.5748])
        planes = [bytes(plane)[0] for plane in frame.planes]
        assert planes == pytest.approx([16 + 219 * luma, *(128 + 224 * chroma)], abs=2)
    with av.open(path) as video:
        codec = video.streams[0].codec_context
        assert codec.codec.canonical_name == standard
        tags = codec.colorspace, codec.color_primaries, codec.color_trc, codec.color_range
        assert tags == (1, 1, 1, 1)


@pytest.mark.parametrize(("ending", "codec"), [choice[:2] for choice in CHOICES])
@pytest.mark.parametrize(("count", "fps"), [(1, 30), (61, 30000 / 1001), (125, 24)])
def test_joined_segments_keep_order_and_time(encode, ending, codec, count, fps):
    frames = waves(count, 72, 72)
    path = encode(ending, frames, fps, codec=codec)
    decoded = by_ffmpeg(path)
    assert [frame.time for frame in decoded] == pytest.approx(np.arange(count) / fps, abs=6e-4)
    for frame, original in zip(decoded, frames, strict=True):
        assert decibels(frame.to_ndarray(format="rgb24"), original) > 30
    with av.open(path) as video:
        assert video.duration / 1e6 == pytest.approx(count / fps, abs=2e-3)
        assert count == 1 or float(video.streams[0].guessed_rate) == pytest.approx(fps, rel=1e-3)


def test_hevc_has_the_tag_that_apple_requires(encode):
    with av.open(encode("mp4", waves(2, 72, 72), codec="libx265")) as video:
        assert video.streams[0].codec_context.codec_tag == "hvc1"


def test_frames_and_rates_as_hardware_takes_them(encode, monkeypatch):
    """x264 stands in: it too takes NV12, a bit rate, and no B-frames."""
    stand_in = replace(CODECS["h264_videotoolbox"], name="libx264")
    monkeypatch.setitem(CODECS, "libx264", replace(stand_in, options={"bf": "0"}))
    frames = waves(30)
    path = encode("mp4", frames)
    assert decibels([frame.to_ndarray(format="rgb24") for frame in by_ffmpeg(path)], frames) > 30
    assert b" bitrate=55 " in path.read_bytes()  # x264's note of 0.6 x 64 x 48 x 30, in kbit/s


@pytest.mark.skipif(not hasattr(av.CodecContext, "supported_options"), reason="an older PyAV")
def test_each_encoder_knows_the_options_that_it_is_given():
    """FFmpeg ignores an unknown option, and hardware encoders cannot be tried."""
    checked = []
    for name, codec in CODECS.items():
        try:
            context = av.CodecContext.create(name, "w")
        except ValueError:
            continue
        offered = context.supported_options
        known = {option.name: option for option in (*offered.generic, *offered.private)}
        for key, value in codec.options.items():
            if value.isdecimal():
                assert known[key].min <= int(value) <= known[key].max, (name, key)
            elif choices := [choice.name for choice in known[key].choices]:
                assert value in choices, (name, key)
        assert codec.pixel_format in [format.name for format in context.codec.video_formats]
        checked.append(name)
    assert "libx264" in checked


def test_segments_with_different_headers_are_not_joined(tmp_path):
    format, frame_format = movie_format(Path("a.mp4")), FrameFormat((64, 48), 3, 61, 30)
    usual = CODECS["libx264"]
    for number, codec in enumerate([usual, replace(usual, options={"profile": "baseline"})]):
        encoder = replace(format, codec=codec).encoder(frame_format)
        encoder.add(0, waves(1)[0])
        (tmp_path / str(number)).write_bytes(encoder.cut())
    with pytest.raises(OutputError, match=r"cannot be joined.*--restart"):
        encoder.join(io.BytesIO(), sorted(tmp_path.iterdir()), SCENE)


def test_an_mp4_has_its_index_first(encode):
    data = encode("mp4", waves(3)).read_bytes()
    assert data.index(b"moov") < data.index(b"mdat")


@pytest.mark.parametrize("ending", VIDEOS)
@pytest.mark.parametrize(("size", "padded"), [((33, 20), (34, 20)), ((1, 1), (2, 2))])
def test_odd_sides_are_padded_with_a_warning(encode, ending, size, padded):
    (caution,) = movie_format(Path(f"a.{ending}")).check(size, 3, 8, 30)
    assert "{}x{}".format(*padded) in caution
    (frame,) = by_ffmpeg(encode(ending, [np.full((*size[::-1], 3), 200, np.uint8)]))
    assert (frame.width, frame.height) == padded
    assert frame.to_ndarray(format="rgb24").min() > 195


@pytest.mark.parametrize("ending", VIDEOS)
def test_a_full_disk_comes_through_the_muxer_quietly(encode, ending, capfd):
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(OSError, match="No space"):
        encode(ending, waves(3), stream=Full())
    assert capfd.readouterr().err == ""


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(InputError, match=r"gpufractal\[video\]"):
        movie_format(Path("a.mp4")).with_codec(None, (8, 8), 30)
    assert movie_format(Path("a.GIF")).check((9, 9), 3, 8, 30) == []


@pytest.mark.parametrize(("ending", "codec"), [choice[:2] for choice in CHOICES])
def test_the_same_frames_give_the_same_video(encode, ending, codec):
    frames = np.random.default_rng(0).integers(0, 256, (12, 150, 200, 3), np.uint8)
    frames[:, :50] = frames[0, :50]
    # glibc can fill new memory with a chosen byte, which shows up any use of it unwritten.
    mallopt = ctypes.CDLL(None).mallopt if platform.libc_ver()[0] == "glibc" else lambda *_: 0
    files = set()
    try:
        for filling in (37, 111, 185):
            mallopt(M_PERTURB, filling)
            files.add(encode(ending, frames, codec=codec).read_bytes())
    finally:
        mallopt(M_PERTURB, 0)
    assert len(files) == 1
