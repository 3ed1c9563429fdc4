"""A user's file as bytes and as text."""

import codecs
import re
from pathlib import Path

from eqc import limits
from eqc.errors import EqcError, at, nearest

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WESTERN_SIGNS = set("µ±°²³¹·×–—‘’“”‰€§…\u00a0")


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        if not path.is_file():
            if path.exists():
                raise EqcError(f"{path}: this is not a file. Name the file itself.")
            others = [item.name for item in path.parent.iterdir()] if path.parent.is_dir() else []
            hint = nearest(path.name, others) if others else ""
            mend = hint if hint.startswith("Did") else "Check the name. In a study, paths start at the study's folder."
            raise EqcError(f"{path}: there is no such file. {mend}")
        with at(str(path)):
            limits.within(path.stat().st_size, limit, "bytes in one file", "Keep only what the study needs.")
        return path.read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise EqcError(f"{path}: cannot be read ({cause}). Check the name, and close it in other programs.") from None


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the name of its encoding if that had to be inferred."""
    known = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not known and data[:400].count(0) > len(data[:400]) // 4:
        known = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        return data.decode(known or "utf-8").lstrip("\ufeff"), None
    except (LookupError, ValueError) as error:
        if known:
            cause = "eqc knows no such encoding" if isinstance(error, LookupError) else "the file is not written in it"
            raise EqcError(f"cannot be read as {known}: {cause}. Save it as UTF-8.") from None
        patched = data.decode("utf-8", "replace")
        if len(re.findall(r"[^\x00-\x7f\ufffd]", patched)) >= 3 * patched.count("\ufffd"):
            line = patched.count("\n", 0, patched.index("\ufffd")) + 1
            raise EqcError(
                f"it is UTF-8 text, but line {line} has a character that is not. Type that line again."
            ) from None
    return _legacy(data)


def _legacy(data: bytes) -> tuple[str, str]:
    """Tell Windows-1252, GBK and Big5 apart. General detectors need more text than a few site names give."""
    candidates = []
    for name, codec, score in (("Windows-1252", "cp1252", _western), ("GBK", "gbk", _gbk), ("Big5", "cp950", _big5)):
        try:
            text = data.decode(codec)
        except UnicodeDecodeError:
            continue
        runs = re.findall(r"[^\x00-\x7f]+", text)[:2000]
        candidates.append((sum(map(score, runs)) / sum(map(len, runs)), text, name))
    if not candidates or max(share for share, _, _ in candidates) < 0.5:
        raise EqcError(
            'its text encoding is not one that eqc can tell. Save it as UTF-8, or set encoding = "…" beside its name '
            "(--encoding on the command line)."
        )
    return max(candidates, key=lambda candidate: candidate[0])[1:]


def _western(run: str) -> float:
    """How many characters of a run are likely in Western text, where accents and signs come one or two at a time."""
    likely = sum(sign in _WESTERN_SIGNS or (sign.isalpha() and sign not in "ªºÐðÞþÝýÿ") for sign in run)
    if set(run) <= _WESTERN_SIGNS and (len(run) == 1 or "\u00a0" in run):
        return len(run)
    return likely * (1 if len(run) == 1 else 0.9 if len(run) == 2 else 0.4)


def _gbk(run: str) -> float:
    """How many characters are in GBK's tables of signs and everyday characters."""
    codes = [sign.encode("gbk") for sign in run]
    return sum(
        (1 if code[0] in (0xA1, 0xA3, 0xA6) or 0xB0 <= code[0] <= 0xD7 else 0.7 if 0xD8 <= code[0] <= 0xF7 else 0)
        for code in codes
        if code[-1] >= 0xA1
    )


def _big5(run: str) -> float:
    """How many characters are in Big5's tables of signs and everyday characters."""
    codes = [sign.encode("cp950", "replace") for sign in run]
    return sum(1 if b"\xa1\x40" <= code <= b"\xc6\x7e" else 0.3 for code in codes)
