"""MP4 and WebM, through PyAV.

Every segment has an encoder of its own and so refers to no other. Joining copies the packets.
"""

import io
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO, ClassVar

import numpy as np

from gpufractal.errors import InputError, OutputError, quoted
from gpufractal.formats.bands import Size
from gpufractal.formats.embedding import DamageError, encode_scene
from gpufractal.formats.frame_format import Encoder, FrameFormat, Pixels
from gpufractal.formats.video_codecs import CODECS, Codec, codec_named

_SCENE_TAG = "# gpufractal\n"
_BT709, _LIMITED_RANGE = 1, 1
# The result depends on the number of threads, so it must not follow the machine.
_THREADS = 8
_USUAL_SIZE = (640, 360)  # which every encoder takes


def pyav(purpose: str) -> Any:
    try:
        import av
    except ImportError:
        raise InputError(
            f"{purpose} needs PyAV; install it with: pip install 'gpufractal[video]'"
        ) from None
    return av


def _has_encoder(av: Any, name: str) -> bool:
    try:
        av.Codec(name, "w")
    except ValueError:
        return False
    return True


class VideoEncoder(Encoder):
    segment_frames = 60
    # Encoders look far ahead, so the cut is left with most of a segment's work.
    backlog = segment_frames
    container: ClassVar[str]
    usual_codec: ClassVar[str]

    def __init__(self, frame_format: FrameFormat, codec: Codec) -> None:
        super().__init__(frame_format)
        self._av, self._codec = pyav("saving a video"), codec
        self._rate = Fraction(frame_format.fps).limit_denominator(1001)
        self._converter = self._av.video.reformatter.VideoReformatter()
        self._file = io.BytesIO()
        self._track: Any = None
        self._packets: list[Any] = []

    @classmethod
    def checked_codec(cls, name: str | None, size: Size, fps: float) -> Codec:
        """Return the codec of that name, once it has encoded a frame of this size."""
        av = pyav(f"saving .{cls.container}")
        name = cls.usual_codec if name is None else name
        codec = codec_named(name) if isinstance(name, str) else None
        if codec is None:
            problem = f"gpufractal has no codec {quoted(name)}"
        elif cls.container not in codec.containers:
            problem = f"{codec.name} fits .{codec.containers[0]}, but not .{cls.container}"
        elif not _has_encoder(av, codec.name):
            problem = f"this build of PyAV lacks the encoder {codec.name}"
        elif min(size) < codec.min_side:
            problem = f"{codec.name} needs at least {codec.min_side} pixels on each side"
        elif not cls._works(codec, size, fps):
            problem = f"{codec.name} cannot be opened for {size[0]}x{size[1]} at {fps:g} fps"
            if codec.hardware:
                problem += f" (it needs {codec.hardware} that can encode this, and its driver)"
        else:
            return codec
        usable = [
            each.name
            for each in CODECS.values()
            if each is not codec and cls.container in each.containers and min(size) >= each.min_side
            if _has_encoder(av, each.name) and cls._works(each, _USUAL_SIZE, 30)
        ]
        remedy = f"for .{cls.container}, --codec can be {', '.join(usable)} here"
        raise InputError(f"{problem}; {remedy if usable else 'save in another format'}")

    @classmethod
    def _works(cls, codec: Codec, size: Size, fps: float) -> bool:
        """Only trying tells: PyAV lists hardware encoders whether or not the hardware is there."""
        encoder = cls(FrameFormat(size, 3, 1, fps), codec)
        try:
            encoder.add(0, np.zeros((*size[::-1], 3), np.uint8))
            return bool(encoder.cut())
        except OutputError:
            return False
        finally:
            encoder.close()

    def add(self, index: int, pixels: Pixels) -> None:
        height, width = pixels.shape[:2]
        if height % 2 or width % 2:
            pixels = np.pad(pixels, ((0, height % 2), (0, width % 2), (0, 0)), "edge")
        with self._explained():
            track = self._track or self._begin(pixels.shape[1], pixels.shape[0])
            # Tags alone convert nothing, and the default matrix is BT.601.
            frame = self._converter.reformat(
                self._av.VideoFrame.from_ndarray(np.ascontiguousarray(pixels), "rgb24"),
                format=self._codec.pixel_format,
                dst_colorspace="ITU709",
                dst_color_range="MPEG",
            )
            frame.pts, frame.time_base = index % self.segment_frames, 1 / self._rate
            self._packets += track.encode(frame)

    def cut(self) -> bytes:
        # Only here is the file written, so after a second Ctrl-C `close` cannot pull it away.
        track, packets, self._track, self._packets = self._track, self._packets, None, []
        with self._explained(), track.container as output:
            self._mux(packets + track.encode(None), output, 0)
        return self._file.getvalue()

    def close(self) -> None:
        track, self._track, self._packets = self._track, None, []
        if track is not None:
            track.container.close()

    def join(self, stream: BinaryIO, segments: Sequence[Path], scene_text: str) -> None:
        file = _Guarded(stream)
        options, scene_bytes = {"fflags": "+bitexact"}, len(encode_scene(scene_text))
        if self.container == "mp4":
            # Room for the index ahead of the frames, so that playing can start during a download.
            options["moov_size"] = str(4096 + scene_bytes + 48 * self.frame_format.count)
        headers = set()
        with self._explained(), self._av.open(file, "w", self.container, options) as output:
            output.metadata["comment"] = _SCENE_TAG + scene_text
            for number, segment in enumerate(segments):
                with self._av.open(io.BytesIO(segment.read_bytes())) as source:
                    # The file keeps only the first segment's, by which all must decode.
                    headers.add(source.streams[0].codec_context.extradata)
                    if len(headers) > 1:
                        raise OutputError(
                            f"the segments cannot be joined, since {self._codec.name} changed its "
                            "settings between them, as after an update; add --restart"
                        )
                    self._copy(source, output, number * self.segment_frames)
                file.check()
        file.check()

    def _begin(self, width: int, height: int) -> Any:
        codec, settings = self._codec, {}
        if codec.name == "libsvtav1":
            os.environ.setdefault("SVT_LOG", "0")  # It has no other way to be kept quiet.
        if codec.upload_to:
            settings["hwaccel"] = self._av.codec.hwaccel.HWAccel(codec.upload_to)
        self._file = io.BytesIO()
        # MP4 for every codec: its times are exact, where WebM has milliseconds.
        output = self._av.open(self._file, "w", "mp4")
        try:
            track = output.add_stream(codec.name, self._rate, dict(codec.options), **settings)
        except AttributeError as error:  # Older releases know `hwaccel` only for decoding.
            raise OutputError(f"the encoder {codec.name} needs a newer PyAV") from error
        self._track, context = track, track.codec_context
        context.width, context.height, context.pix_fmt = width, height, codec.pixel_format
        context.thread_count, context.thread_type = _THREADS, "FRAME"
        context.gop_size = self.segment_frames
        context.colorspace = context.color_primaries = context.color_trc = _BT709
        context.color_range = _LIMITED_RANGE
        if codec.bits_per_pixel:
            context.bit_rate = min(int(codec.bits_per_pixel * width * height * self._rate), 10**9)
        return track

    def _copy(self, source: Any, output: Any, first: int) -> None:
        if not output.streams:
            track = output.add_stream_from_template(source.streams[0], opaque=True)
            track.time_base = 1 / self._rate
            if self._codec.standard == "hevc":
                track.codec_context.codec_tag = "hvc1"  # Apple's players refuse the default.
        self._mux((packet for packet in source.demux() if packet.size), output, first)

    def _mux(self, packets: Iterable[Any], output: Any, first: int) -> None:
        """Write a segment's packets as the frames from `first` on.

        Decoding times are counted here: x265 gives random ones for a segment of one or two frames.
        """
        for number, packet in enumerate(packets):
            shown = round(packet.pts * packet.time_base * self._rate)
            packet.stream, packet.time_base = output.streams[0], 1 / self._rate
            packet.pts, packet.dts = first + shown, first + number - self._codec.reordering
            packet.duration = 1
            output.mux(packet)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except self._av.FFmpegError as error:
            raise OutputError(
                f"the encoder {self._codec.name} failed: {error.strerror}; "
                "try a smaller size, or save to a folder of frames"
            ) from error


class Mp4Encoder(VideoEncoder):
    container = "mp4"
    usual_codec = "libx264"


class WebmEncoder(VideoEncoder):
    container = "webm"
    usual_codec = "libvpx-vp9"


class _Guarded:
    """Keeps a failure of the disk for later: PyAV would print it, and raise another."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._position = 0
        self._failure: OSError | None = None

    def write(self, data: bytes) -> int:
        if self._failure is None:
            try:
                self._stream.seek(self._position)
                self._stream.write(data)
            except OSError as error:
                self._failure = error
        self._position += len(data)
        return len(data)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (self._position if whence == io.SEEK_CUR else 0)
        return self._position

    def tell(self) -> int:
        return self._position

    def check(self) -> None:
        if self._failure is not None:
            raise self._failure


def read_video_scene(stream: BinaryIO) -> str | None:
    av = pyav("reading the scene of a video")
    try:
        with av.open(stream, "r", metadata_errors="replace") as video:
            tags = {key.lower(): text for key, text in video.metadata.items()}
    except (av.FFmpegError, EOFError):
        raise DamageError("it cannot be opened as a video") from None
    comment: str = tags.get("comment", "")
    return comment.removeprefix(_SCENE_TAG) if comment.startswith(_SCENE_TAG) else None
