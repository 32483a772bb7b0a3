"""An intact file that we cannot unpack is refused with the cause and the remedy."""

import bz2
import io
import lzma
import zipfile
from pathlib import Path

import pytest
import zstandard

from groupirr_tools.errors import StreamError
from groupirr_tools.stream.reader import read_file

STREAM = (Path(__file__).parents[1] / "golden/v1.girr").read_bytes()


def zipped(data):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("v1.girr", data)
    return file.getvalue()


def with_window(bits):
    """What `zstd --long=BITS` makes of a pipe: only the frame's sixth byte tells the window."""
    packer = zstandard.ZstdCompressor().compressobj()
    frame = bytearray(packer.compress(STREAM) + packer.flush())
    frame[5] = (bits - 10) << 3
    assert zstandard.get_frame_parameters(frame).window_size == 1 << bits
    return bytes(frame)


def sections(data):
    return len(list(read_file(io.BytesIO(data), "f")))


@pytest.mark.parametrize(
    ("compress", "message"),
    [
        (lzma.compress, "with xz, .* xz -dc"),
        (lambda data: lzma.compress(data, lzma.FORMAT_ALONE), "with lzma"),
        (bz2.compress, "with bzip2"),
        (zipped, "with zip"),
    ],
)
def test_other_compressors_are_named(compress, message):
    with pytest.raises(StreamError, match=message):
        sections(compress(STREAM))


def test_a_wide_zstd_window_is_not_called_damage():
    assert sections(with_window(27)) == sections(STREAM)
    with pytest.raises(StreamError, match=r"^f: its zstd header .* zstd -dc --long=31$"):
        sections(with_window(28))
