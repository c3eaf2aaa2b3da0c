"""Guessing the code page of text that is not UTF-8, also from a name or two."""

import re
import unicodedata
from collections.abc import Callable
from functools import partial
from typing import Final

# What other code pages look like when read as Western European: runs of accents, signs in words.
_NOT_WESTERN: Final = re.compile(
    r"[À-ÿ]{4}|\ufffd|[^\W\d_][¡-¬®-³µ-¿×÷‚„†‡ˆ‰‹›˜ƒ][^\W\d_]|[£¥¯¹][^\W\d_]"
)
_LATIN_PAGES: Final = ["cp1250", "cp1254", "cp1257", "cp850", "mac_roman"]
_PLAUSIBLE: Final = 0.62
_MOST_WORDS: Final = 500


def likely_code_page(content: bytes) -> str:
    # Only the words that are not plain ASCII say anything about the code page.
    words = re.findall(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][\x40-\xff]*", content[: 2**20])
    sample = b" ".join(words[:_MOST_WORDS])
    fits = {page: _fit(sample, page) for page in _LETTER_SCORES}
    best = max(fits, key=fits.__getitem__)
    has_runs = bool(re.search(rb"[\x80-\xff].?[\x80-\xff]", sample))
    if fits[best] >= _PLAUSIBLE and has_runs:
        return best
    if not _NOT_WESTERN.search(content.decode("cp1252", errors="replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=_LATIN_PAGES + list(_LETTER_SCORES) * has_runs).best()
    return guess.encoding if guess else "cp1252"


def _fit(sample: bytes, page: str) -> float:
    """From 0 to 1: how much the sample looks like everyday words in the page's own script."""
    try:
        text = sample.decode(page)
    except UnicodeError:
        return 0.0
    scores: list[float] = []
    for word in re.findall(r"[A-Za-z\x80-\U0010ffff]+", text):
        foreign = [
            letter for letter in word if not letter.isascii() and letter not in "«»“”–—№\xa0"
        ]
        cased = "".join(foreign).swapcase() != "".join(foreign)
        is_mixed = re.search("[A-Za-z]" if cased else "[a-z]", word)
        has_odd_case = cased and not (word.islower() or word.isupper() or word.istitle())
        # Most of the words are names.
        weight = 0.0 if is_mixed or has_odd_case else 0.9 if cased and not word.istitle() else 1.0
        scores += [weight * _LETTER_SCORES[page](letter) for letter in foreign]
    return sum(scores) / max(len(scores), 1)


def _in_alphabet(script: str, frequent: str, top: float, letter: str) -> float:
    if letter.lower() in frequent:
        return top
    return 0.55 if unicodedata.name(letter, "").startswith(script) else 0.0


def _in_first_level(page: str, first: bytes, last: bytes, top: float, letter: str) -> float:
    """National standards put the characters of everyday use in a range of their own."""
    if first <= letter.encode(page, errors="replace") <= last:
        return top
    return 0.7 if letter in "（），、。・　" else 0.2


def _chinese(letter: str) -> float:
    return _in_first_level("gb2312", b"\xb0\xa1", b"\xd7\xf9", 0.85, letter)


def _japanese(letter: str) -> float:
    is_kana = "ぁ" <= letter <= "ー"
    return 1.0 if is_kana else _in_first_level("cp932", b"\x88\x9f", b"\x98\x72", 0.85, letter)


def _korean(letter: str) -> float:
    """Chinese text read as Korean has syllables too, but with rare vowels and endings."""
    if not b"\xb0\xa1" <= letter.encode("euc_kr", errors="replace") <= b"\xc8\xfe":
        return 0.0
    sounds = unicodedata.normalize("NFD", letter)
    is_usual = all(sound in "ᅡᅢᅥᅦᅧᅩᅪᅭᅮᅯᅳᅵᆨᆫᆯᆷᆸᆼ" for sound in sounds[1:])
    return 0.95 if is_usual and sounds[0] not in "ᄁᄄᄈᄊᄍ" else 0.55


_LETTER_SCORES: Final[dict[str, Callable[[str], float]]] = {
    "cp1251": partial(_in_alphabet, "CYRILLIC", "оеаинтсрвлкмдпуягзбії", 0.95),
    "gb18030": _chinese,
    "cp949": _korean,
    "cp932": _japanese,
    "cp950": partial(_in_first_level, "cp950", b"\xa4\x40", b"\xc6\x7e", 0.84),
    "cp1253": partial(_in_alphabet, "GREEK", "αοιετσςνηυρπκμλάέίόήύώδγφθ", 0.84),
    "cp1255": partial(_in_alphabet, "HEBREW", "יוהלארתבמשנעםדק", 0.92),
    "cp1256": partial(_in_alphabet, "ARABIC", "اليمونرتبةعدسفه", 0.92),
    "cp874": partial(_in_alphabet, "THAI", "านรอกเงมยลวดทสตะปบคหแพิีั่้", 0.9),
}
