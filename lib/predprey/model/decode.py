"""TOML files as people save and type them: any usual encoding, and a few forgiven slips."""

import json
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from predprey.errors import InputError, at
from predprey.model import limits
from predprey.model.grammar import excerpt

_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_KEY = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')"""
_INDEX = r"'+| ?[\[({][^\"'#\[\](){}]*[\])}]"
# Curly quotes may hold a "#" or an apostrophe. With both, the "#" is taken to begin a comment.
_CURLY = re.compile(r"[“”„‘’«]([^“”‘’»]*|[^“”‘»#]*)[“”‘’»\"']\s*(#.*)?")
_FENCE = re.compile(r"\s*(```|~~~)[`~]*\s*\w*\s*")
# tomllib takes quadratic time over a key of many parts.
_DEEP_KEY = re.compile(rf"(?:\.[ \t]*{_KEY}[ \t]*){{{limits.NESTING}}}")
_LINE = re.compile(
    r'''[^\n#"']*(?:"[^"\n]*"\s*)?=[ \t]*("""|\'\'\').*?\1[^\n]*|[^\n]+''', re.DOTALL
)
_LONG_NUMBER = "a number has too many digits to read"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\x1a"))


class TypedFloat(float):
    """A float that remembers the ``text`` of the decimal that it was rounded from."""

    def __init__(self, text: str) -> None:
        self.text = text.replace("_", "")


def read_toml(path: str | Path) -> dict[str, Any]:
    """Read a TOML file as people save and type it.

    The file may be in UTF-8, UTF-16 or UTF-32, with any line ends. Comments may be in any
    legacy code page, and a stray accent elsewhere is read as Windows-1252.

    Parameters
    ----------
    path : str or Path
        The file.

    Returns
    -------
    dict
        Its data.

    Raises
    ------
    InputError
        For any fault. The message names the file.
    """
    with at(str(path)):
        return parse_toml(_decode(_read(Path(path))))


def parse_toml(text: str) -> dict[str, Any]:
    """The data in TOML text, which may have Greek keys, curly quotes and unquoted formulas.

    >>> parse_toml("α = 1/3  # a fraction")
    {'α': '1/3'}
    """
    if len(text) > limits.FILE_BYTES:
        raise InputError(f"the text is longer than the limit of {limits.FILE_BYTES:,} characters")
    text = re.sub("\r+\n?", "\n", text.translate(_INVISIBLE))
    if _DEEP_KEY.search(text):
        raise InputError(f"a key has more than {limits.NESTING} dotted parts")
    if re.search(r"\b0[xob]\w{300}", text):
        raise InputError(_LONG_NUMBER)
    try:
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(text, parse_float=TypedFloat)
        # Fences go last, since a string of several lines may hold one.
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(_LINE.sub(_mend, text), parse_float=TypedFloat)
        return tomllib.loads(_LINE.sub(_mend, _unfenced(text)), parse_float=TypedFloat)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text)) from None
    except RecursionError:
        raise InputError("lists or tables nest too deeply to read") from None
    except ValueError:
        raise InputError(_LONG_NUMBER) from None


def _read(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("this is a folder; name a .toml file")
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError("no such file; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES:,} bytes")
    return data


def _decode(data: bytes) -> str:
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding, "surrogateescape" if "8" in encoding else "strict")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError("this is not a text file, or it is damaged; save it as UTF-8 text")
    for number, row in enumerate(text.split("\n"), 1):
        if _is_shift_jis(row.partition("#")[0]):
            raise InputError(f"line {number} seems to be in Shift-JIS; save the file as UTF-8")
    # Western text has an accent here and there. A run of stray bytes is some other alphabet.
    # So is a stray sign and letter in a key, which is how GBK has the Greek letters.
    sign = "(?![\udcaa\udcb5\udcba])[\udca1-\udcbf]"  # ª, µ and º are letters
    run, in_key = "^[^#\n]*[\udc80-\udcff]{3}", f"^[^#=\n]*{sign}[\udca1-\udcff]"
    if foreign := re.search(f"{run}|{in_key}", text, re.MULTILINE):
        line = text.count("\n", 0, foreign.end()) + 1
        raise InputError(f"line {line} is in a legacy code page; save the file as UTF-8")
    return text.translate(_WINDOWS)


def _is_shift_jis(line: str) -> bool:
    """Whether the bytes that are not UTF-8 read as Japanese, and hardly as anything else.

    The second byte of a character may be a letter or a backslash, so there need be no run of
    stray bytes. The first byte of each kana and common kanji is rare in other code pages.
    """
    if not re.search("[\udc80-\udcff]", line):
        return False
    data = line.encode("utf-8", "surrogateescape")
    try:
        read = data.decode("cp932")
    except UnicodeDecodeError:
        return False
    # In Windows-1252 these are a dash, a quote, Š, Œ or Ž before a letter, as in "1–x–y".
    western = rb"(?:[\x8a\x8c\x8e\x91-\x97\x9a\x9c\x9e][A-Za-z\[{]){2}"
    common = rb"[\x81-\x9f]\\|(?!%b)(?:[\x81-\x84\x88-\x9f][\x40-\xfc]){2}" % western
    return bool(re.search(common, data)) and not re.search("[\uff61-\uff9f]{3}", read)


def _unfenced(text: str) -> str:
    """The text without Markdown fences and the prose around them. Each line keeps its number."""
    lines, inside = text.split("\n"), False
    fences = [k for k, line in enumerate(lines) if _FENCE.fullmatch(line)]
    for k, line in enumerate(lines):
        inside ^= k in fences[:99]
        prose = len(fences) > 1 and not inside and not re.match(r"\s*(\[|\S+\s*=)", line)
        if prose or _FENCE.fullmatch(line):
            lines[k] = ""
    return "\n".join(lines)


def _mend(match: re.Match[str]) -> str:
    """One line, or one string of several lines, with the quotes that TOML wants."""
    line = match[0].strip()
    key, equals, value = (part.strip() for part in line.partition("="))
    if not equals or not re.fullmatch(rf"{_KEY}|[^\s\"'#\[{{.]+(?:{_INDEX})?", key):
        return line
    if key[0] not in "\"'":
        key = json.dumps(key, ensure_ascii=False)
    if curly := _CURLY.fullmatch(value):
        value = json.dumps(curly[1], ensure_ascii=False)
    elif not value.startswith(('"', "'", "[", "{")):
        value = value.partition("#")[0].strip()
        if not re.fullmatch(r"true|false|[-+]?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?", value):
            value = json.dumps(value, ensure_ascii=False)
    return f"{key} = {value}"


def _explain(complaint: str, text: str) -> str:
    lines = text.rstrip().split("\n")
    place = re.search(r"\(at line (\d+)", complaint)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()
    if re.search("overwrite|twice", complaint):
        cause = "this name is defined twice; keep one"
    elif "=" not in line:
        cause = "expected 'name = value', a [section], or a comment that starts with '#'"
    elif line.count('"') % 2:
        cause = "a quote is never closed; a formula of several lines needs triple quotes"
    else:
        cause = f"not valid TOML: {complaint.partition(' (at ')[0][:80].lower()}"
    return f"line {number}, {excerpt(line)}: {cause}"
