"""MP4 with H.264 and WebM with VP9, through PyAV.

Every segment has an encoder of its own and so refers to no other. Joining copies the packets.
"""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO, ClassVar

import numpy as np

from gpufractal.errors import InputError, OutputError
from gpufractal.formats.embedding import DamageError, encode_scene
from gpufractal.formats.reel import Encoder, Pixels, Reel

_SCENE_MARK = "# gpufractal\n"
_BT709, _LIMITED_RANGE = 1, 1
# The result depends on the number of threads, so it must not follow the machine.
_THREADS = 8


def pyav(purpose: str) -> Any:
    try:
        import av
    except ImportError:
        raise InputError(
            f"{purpose} needs PyAV; install it with: pip install 'gpufractal[video]'"
        ) from None
    return av


class VideoEncoder(Encoder):
    segment_frames = 60
    container: ClassVar[str]
    codec: ClassVar[str]
    options: ClassVar[Mapping[str, str]]
    reordering: ClassVar[int]
    """By how many frames a packet can come after the time at which it is shown."""

    def __init__(self, reel: Reel) -> None:
        super().__init__(reel)
        self._av = pyav("saving a video")
        self._rate = Fraction(reel.fps).limit_denominator(1001)
        self._file = io.BytesIO()
        self._output: Any = None

    @classmethod
    def check_installed(cls) -> None:
        if cls.codec not in pyav(f"saving .{cls.container}").codecs_available:
            raise InputError(
                f"this build of PyAV lacks the encoder {cls.codec}; "
                "install PyAV's own wheel, or save in another format"
            )

    def add(self, index: int, pixels: Pixels) -> None:
        height, width = pixels.shape[:2]
        if height % 2 or width % 2:
            pixels = np.pad(pixels, ((0, height % 2), (0, width % 2), (0, 0)), "edge")
        with self._explained():
            if self._output is None:
                self._begin(pixels.shape[1], pixels.shape[0])
            frame = self._av.VideoFrame.from_ndarray(np.ascontiguousarray(pixels), "rgb24")
            # Tags alone convert nothing, and the default matrix is BT.601.
            frame = frame.reformat(
                format="yuv420p", dst_colorspace="ITU709", dst_color_range="MPEG"
            )
            frame.pts, frame.time_base = index % self.segment_frames, 1 / self._rate
            self._output.mux(self._output.streams[0].encode(frame))

    def cut(self) -> bytes:
        with self._explained():
            self._output.mux(self._output.streams[0].encode(None))
            self._output.close()
        self._output = None
        return self._file.getvalue()

    def close(self) -> None:
        if self._output is not None:
            with suppress(self._av.FFmpegError):
                self._output.close()
            self._output = None

    def join(self, stream: BinaryIO, segments: Sequence[Path], scene_text: str) -> None:
        file = _Guarded(stream)
        options = self._container_options(len(encode_scene(scene_text)))
        with self._explained(), self._av.open(file, "w", self.container, options) as output:
            output.metadata["comment"] = _SCENE_MARK + scene_text
            for number, segment in enumerate(segments):
                with self._av.open(io.BytesIO(segment.read_bytes())) as source:
                    self._copy(source, output, number * self.segment_frames)
                file.check()
        file.check()

    def _container_options(self, scene_bytes: int) -> dict[str, str]:
        return {"fflags": "+bitexact"}

    def _begin(self, width: int, height: int) -> None:
        self._file = io.BytesIO()
        # MP4 for either codec: its times are exact, where WebM has milliseconds.
        self._output = self._av.open(self._file, "w", "mp4")
        track = self._output.add_stream(self.codec, self._rate, dict(self.options))
        codec = track.codec_context
        codec.width, codec.height, codec.pix_fmt = width, height, "yuv420p"
        codec.thread_count, codec.thread_type = _THREADS, "FRAME"
        codec.gop_size = self.segment_frames
        codec.colorspace = codec.color_primaries = codec.color_trc = _BT709
        codec.color_range = _LIMITED_RANGE

    def _copy(self, source: Any, output: Any, first: int) -> None:
        if not output.streams:
            track = output.add_stream_from_template(source.streams[0], opaque=True)
            track.time_base = 1 / self._rate
        packets = (packet for packet in source.demux() if packet.size)
        for number, packet in enumerate(packets):
            shown = round(packet.pts * packet.time_base * self._rate)
            packet.stream, packet.time_base = output.streams[0], 1 / self._rate
            packet.pts, packet.dts = first + shown, first + number - self.reordering
            packet.duration = 1
            output.mux(packet)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except self._av.FFmpegError as error:
            raise OutputError(
                f"the encoder {self.codec} failed: {error.strerror}; "
                "try a smaller size, or save to a folder of frames"
            ) from error


class Mp4Encoder(VideoEncoder):
    container = "mp4"
    codec = "libx264"
    options: ClassVar[Mapping[str, str]] = {
        "crf": "15",
        "preset": "medium",
        # The same headers in every segment, and a lighter hand with fine detail.
        # Without cpu-independent, the result varies from run to run on processors with AVX-512.
        "x264-params": "stitchable=1:cpu-independent=1:deblock=-1,-1:aq-mode=3",
    }
    reordering = 2

    def _container_options(self, scene_bytes: int) -> dict[str, str]:
        # Room for the index ahead of the frames, so that playing can start during a download.
        room = 4096 + scene_bytes + 48 * self.reel.count
        return {**super()._container_options(scene_bytes), "moov_size": str(room)}


class WebmEncoder(VideoEncoder):
    container = "webm"
    codec = "libvpx-vp9"
    options: ClassVar[Mapping[str, str]] = {
        "crf": "18",
        "b": "0",
        "deadline": "good",
        "cpu-used": "4",
        "row-mt": "1",
    }
    reordering = 0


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
    return comment.removeprefix(_SCENE_MARK) if comment.startswith(_SCENE_MARK) else None
