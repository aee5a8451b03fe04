"""The moving formats behind one front: choosing one, and checking what it can hold."""

from dataclasses import dataclass, replace
from pathlib import Path

from gpufractal.errors import InputError
from gpufractal.formats.animated_webp import WebpEncoder
from gpufractal.formats.bands import Size
from gpufractal.formats.frame_format import Encoder, FrameFormat
from gpufractal.formats.gif import GifEncoder
from gpufractal.formats.paths import shown
from gpufractal.formats.video import Mp4Encoder, VideoEncoder, WebmEncoder
from gpufractal.formats.video_codecs import Codec

_MAX_PIXELS = 8192 * 4352


@dataclass(frozen=True)
class MovieFormat:
    title: str
    encoder_type: type[Encoder]
    has_alpha: bool
    max_side: int
    min_fps: float
    max_fps: float
    codec: Codec | None = None
    """A video's, once `with_codec` has chosen it."""

    def check(self, size: Size, channels: int, bits: int, fps: float) -> list[str]:
        """Refuse an animation that cannot be saved so; return warnings about one that can."""
        width, height = size
        if bits > 8:
            raise self._refusal(f"{bits} bits a channel", "use 8 bits")
        if channels == 4 and not self.has_alpha:
            raise self._refusal("transparency", "use an opaque background or .webp,")
        if max(size) > self.max_side:
            raise self._refusal(f"{width}x{height} pixels", f"keep each side to {self.max_side:,}")
        if width * height > _MAX_PIXELS:
            raise self._refusal(f"{width}x{height} pixels", f"keep to {_MAX_PIXELS:,} in all")
        if not self.min_fps <= fps <= self.max_fps:
            remedy = f"keep animation.fps from {self.min_fps:g} to {self.max_fps:g}"
            raise self._refusal(f"{fps:g} frames a second", remedy)
        if not (issubclass(self.encoder_type, VideoEncoder) and (width % 2 or height % 2)):
            return []
        return [
            f"{self.title} needs even sides, so {width}x{height} becomes "
            f"{width + width % 2}x{height + height % 2} by repeating the last column or row; "
            "give an even image.size to avoid that"
        ]

    def with_codec(self, name: str | None, size: Size, fps: float) -> "MovieFormat":
        """Choose the codec of that name, or the usual one, and refuse one that does not work."""
        if issubclass(self.encoder_type, VideoEncoder):
            return replace(self, codec=self.encoder_type.checked_codec(name, size, fps))
        refuse_codec(name, self.title)
        return self

    def encoder(self, frame_format: FrameFormat) -> Encoder:
        if issubclass(self.encoder_type, VideoEncoder):
            assert self.codec is not None
            return self.encoder_type(frame_format, self.codec)
        return self.encoder_type(frame_format)

    def _refusal(self, problem: str, remedy: str) -> InputError:
        return InputError(
            f"cannot save {problem} as {self.title}; {remedy} or save to a folder of frames"
        )


# Browsers show a frame of 10 ms or less for 100 ms, which limits the rates of GIF and WebP.
_FORMATS = {
    ".gif": MovieFormat("GIF", GifEncoder, False, 65_535, 0.01, 50),
    ".webp": MovieFormat("WebP", WebpEncoder, True, 16_383, 0.01, 90),
    ".mp4": MovieFormat("MP4", Mp4Encoder, False, 16_384, 0.01, 1000),
    ".webm": MovieFormat("WebM", WebmEncoder, False, 16_384, 0.01, 1000),
}


def refuse_codec(name: str | None, output: str) -> None:
    if name is not None:
        raise InputError(f"{output} has no choice of codec; leave it out, or save as .mp4 or .webm")


def movie_format(path: Path) -> MovieFormat:
    if format := _FORMATS.get(path.suffix.lower()):
        return format
    raise InputError(
        f"{shown(path)} names no format for animations; use one of {', '.join(_FORMATS)}, "
        "or end it with / for a folder of frames"
    )
