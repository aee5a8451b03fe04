"""The video encoders on offer, by FFmpeg's names, each set for a nearly lossless look.

Every segment starts a new encoder, so rate control is by constant quality wherever that exists.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

_CONTAINERS = {"h264": ("mp4",), "hevc": ("mp4",), "vp9": ("mp4", "webm"), "av1": ("mp4", "webm")}
# H.264 and HEVC count their quantizers up to 51, VP9 and AV1 up to 255.
_QUANTIZERS = {"h264": "17", "hevc": "18", "vp9": "60", "av1": "60"}


@dataclass(frozen=True)
class Codec:
    name: str
    standard: str
    """The kind of stream that it writes: h264, hevc, vp9 or av1."""
    options: Mapping[str, str]
    reordering: int = 0
    """By how many frames a packet can come after the time at which it is shown."""
    pixel_format: str = "yuv420p"
    min_side: int = 1
    """For an encoder that accepts smaller frames, only to crash or fail later."""
    bits_per_pixel: float = 0
    """The bit rate, for an encoder that cannot be relied on to have a constant quality."""
    hardware: str | None = None
    """What a hardware encoder needs, in words."""
    upload_to: str | None = None
    """FFmpeg's type of device, for an encoder that takes frames only in the device's memory."""

    @property
    def containers(self) -> tuple[str, ...]:
        return _CONTAINERS[self.standard]


_SOFTWARE = (
    Codec(
        "libx264",
        "h264",
        {
            "crf": "15",
            "preset": "medium",
            # The same headers in every segment, and a lighter hand with fine detail.
            # Without cpu-independent, the result varies from run to run on processors with AVX-512.
            "x264-params": "stitchable=1:cpu-independent=1:deblock=-1,-1:aq-mode=3",
        },
        reordering=2,
    ),
    Codec(
        "libx265",
        "hevc",
        {"crf": "16", "preset": "fast", "x265-params": "log-level=none:info=0:frame-threads=2"},
        reordering=2,
        min_side=65,  # In a frame one block wide, it reads memory that it never wrote.
    ),
    Codec(
        "libvpx-vp9",
        "vp9",
        {"crf": "18", "b": "0", "deadline": "good", "cpu-used": "4", "row-mt": "1"},
    ),
    Codec("libsvtav1", "av1", {"crf": "18", "preset": "8"}, min_side=64),
)


def _hardware(standard: str) -> Iterator[Codec]:
    """Yield every maker's encoder of a standard. PyAV knows which of the names exist."""
    quantizer = _QUANTIZERS[standard]

    def codec(maker: str, needs: str, **options: str) -> Codec:
        # Without B-frames, packets come in order on every generation of hardware.
        options["bf"] = "0"
        return Codec(f"{standard}_{maker}", standard, options, pixel_format="nv12", hardware=needs)

    yield codec("nvenc", "an NVIDIA GPU", preset="p5", rc="constqp", qp=quantizer)
    yield codec("amf", "an AMD GPU", quality="quality", rc="cqp", qp_i=quantizer, qp_p=quantizer)
    # Quick Sync's quality runs from 1 to 51 for every standard.
    yield codec("qsv", "an Intel GPU", preset="slow", global_quality="18")
    vaapi = codec("vaapi", "a GPU with VA-API", rc_mode="CQP", global_quality=quantizer)
    yield replace(vaapi, upload_to="vaapi")
    # Only Apple's own processors have a constant quality.
    yield replace(codec("videotoolbox", "a Mac"), bits_per_pixel=0.6)
    yield replace(codec("mf", "a GPU under Windows", hw_encoding="1"), bits_per_pixel=0.6)


CODECS: Mapping[str, Codec] = {
    codec.name: codec
    for codec in (*_SOFTWARE, *(each for standard in _CONTAINERS for each in _hardware(standard)))
}


def codec_named(name: str) -> Codec | None:
    """Find an encoder by its name. A standard's name means its software encoder."""
    return CODECS.get(name) or next((each for each in _SOFTWARE if each.standard == name), None)
