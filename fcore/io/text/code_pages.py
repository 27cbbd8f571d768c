"""Guesses a Windows code page: the one under which the words make sense in one script."""

from __future__ import annotations

import re
import unicodedata

LATIN = ["cp1252", "cp1250", "cp1254", "cp1257"]
OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "gbk", "cp932", "cp949", "cp950"]
# The letters beyond ASCII of each language. A word keeps to one of them.
ALPHABETS = {
    "cp1252": "àâæçéèêëîïôœùûüÿ áéíñóúüïòàèìùç áâãàçéêíóôõú äöüßéåæøëáó áðéíóúýþæö äöõüšž",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýžäĺľôŕ áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "çğıi̇öşüâî",  # noqa: RUF001
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž",
}
# The lead bytes of the characters in everyday use.
COMMON_LEADS = {
    "gbk": (0xB0, 0xD7),
    "cp932": (0x82, 0x98),
    "cp949": (0xB0, 0xC8),
    "cp950": (0xA4, 0xC6),
}
SCRIPTS = {"HIRAGANA": "CJK", "KATAKANA": "CJK", "KATAKANA-HIRAGANA": "CJK", "IDEOGRAPHIC": "CJK"}
# Letters, and the signs that letters of one code page turn into under another.
WORD = re.compile(r"(?:[A-Za-z]|[^\x00-\x7f\s‘’“”„–—…€«»°·、。，（）・])+")  # noqa: RUF001
MOST_WORDS = 300


def likeliest(sample: bytes) -> str:
    """A guess that is wrong misspells labels, but keeps different labels apart."""
    faults = {page: _nonsense(sample, page) for page in LATIN + OTHER_SCRIPTS}
    best = [page for page in faults if faults[page] <= min(faults.values()) + 0.02]
    if len(best) == 1 or best[0] in LATIN:
        return best[0]
    if "cp949" in best:  # Korean passes for Chinese, but hardly the other way round
        return "cp949"
    from charset_normalizer import from_bytes

    found = from_bytes(sample, cp_isolation=best).best()
    return found.encoding if found else best[0]


def _nonsense(sample: bytes, page: str) -> float:
    """How odd the average word is, from 0 to 1; more if the bytes are no text in this page."""
    try:
        text = sample.decode(page)
    except UnicodeDecodeError:
        return 2
    words = [word for word in dict.fromkeys(WORD.findall(text)) if not word.isascii()][:MOST_WORDS]
    # Turkish passes for Icelandic word by word, but has letters that Icelandic lacks.
    turkish = page == "cp1252" and re.search("(?i)[ðþý]", text) and re.search("(?i)[çü]", text)
    return sum(_oddity(word, page) for word in words) / max(len(words), 1) + 0.1 * bool(turkish)


def _oddity(word: str, page: str) -> float:
    foreign = [letter for letter in word if not letter.isascii()]
    if page in LATIN and len(word) == 1:
        return 0 if word.isalpha() or word in "£¥§©®±×" else 1  # noqa: RUF001
    if any(unicodedata.category(letter)[0] not in "LM" for letter in foreign):
        return 1
    if re.search("aA", "".join("A" if c.isupper() else "a" for c in word if not c.isascii())):
        return 1
    if page in LATIN:
        letters = set("".join(foreign).lower())
        known = any(letters <= set(alphabet) for alphabet in ALPHABETS[page].split())
        # Latin text has an accent here and there, and other scripts have nothing else.
        return 1 if len(foreign) == len(word) > 2 else 0 if known else 0.5
    names = {unicodedata.name(letter, "?").split()[0] for letter in word}
    if len({SCRIPTS.get(name, name) for name in names}) > 1:
        return 1
    if page not in COMMON_LEADS:
        return 0 if word.istitle() or word.isupper() or word == word.lower() else 1
    first, last = COMMON_LEADS[page]
    codes = [letter.encode(page, "replace") for letter in foreign]
    lowest_trail = 0xA1 if page in ("gbk", "cp949") else 0
    rare = sum(not (first <= code[0] <= last and code[-1] >= lowest_trail) for code in codes)
    return rare / len(word)
