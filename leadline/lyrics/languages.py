"""Which language lyrics are in."""

import re
from collections import Counter

from leadline.errors import OptionError
from leadline.music.scripts import HAN, HANGUL, KANA

# These have spelling rules of their own.
NAMES = {
    "en": "english", "es": "spanish", "fr": "french", "de": "german", "it": "italian", "pt": "portuguese",
    "zh": "chinese", "ja": "japanese", "ko": "korean",
}  # fmt: skip
# These are read letter by letter, as Latin is.
PLAIN_LANGUAGES = (
    "ca",
    "cs",
    "da",
    "el",
    "fi",
    "hu",
    "id",
    "la",
    "nl",
    "no",
    "pl",
    "ro",
    "ru",
    "sv",
    "tr",
    "uk",
)

_COMMON_WORDS = {
    "en": "the and you i to a of in it my me is that your on for we be all with don't i'm love so but when "
    "what this are was like no can will just know oh it's have not now up how she he they there",
    "es": "el la de que y en no me te mi tu es un una lo los las se por con yo para si como más mas amor "
    "pero quiero del al todo cuando ya sin eres estoy soy corazón qué tú mí a vida hay",
    "fr": "le la les de des et je tu que qui pas un une est dans on ne en mon ma mes pour moi toi il elle "
    "nous vous c' j' l' d' n' qu' t' m' s' sur au du plus mais tout ce à me te se comme",
    "de": "der die das und ich du nicht ist ein eine in zu es mit mir mich dich dir wir sie den dem auf "
    "was wie so für mein dein nur noch wenn im auch sind von doch hat",
    "it": "il la di che e non un una mi ti per è io tu ma con se come più sei sono del nel amore cosa "
    "ho ci lo le questo quando mio mia della anche gli l' a me te si in",
    "pt": "o a de que e não eu você um uma é do da em me te meu minha se com pra para mais por amor "
    "no na os as sem quando vou só ao tudo coração",
    "nl": "de het een en ik je niet is van dat in op mijn met voor maar jij we zijn als wat ze er naar mij",
}
_OWN_LETTERS = {"es": "ñ¿¡áíóú", "fr": "çêèâîôûœ", "de": "äöüß", "it": "òì", "pt": "ãõ"}
_SCRIPTS = {"ko": HANGUL, "zh": HAN + KANA, "ru": "\u0400-\u04ff", "el": "\u0370-\u03ff"}
_KANA_SHARE_OF_JAPANESE = 0.1


def parse_language(text: str) -> str:
    """The code for `es`, `es-MX` or `Spanish`."""
    given = re.split("[-_]", text.strip().lower())[0]
    code = next((code for code, name in NAMES.items() if name == given), given)
    if code not in (*NAMES, *PLAIN_LANGUAGES):
        raise OptionError(f"language must be one of {', '.join((*NAMES, *PLAIN_LANGUAGES))}, not {text!r}")
    return code


def find_language(text: str) -> str:
    """By script, else by the commonest words and the accents; English where nothing tells."""
    text = text.lower().replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
    words = Counter(re.findall(r"\b(?:[cjldntms]|qu)'|[a-zß-œ']+", text))
    characters = {code: len(re.findall(f"[{script}]", text)) for code, script in _SCRIPTS.items()}
    script = max(characters, key=characters.__getitem__)
    # Latin words within these scripts are read as English anyway, so a minority of the text is enough.
    if characters[script] > words.total() / 2:
        is_japanese = len(re.findall(f"[{KANA}]", text)) > _KANA_SHARE_OF_JAPANESE * characters[script]
        return "ja" if is_japanese else script
    votes = {
        # The root keeps a refrain of "la la la" from outvoting the verses.
        code: sum(words[word] ** 0.5 for word in common.split())
        + sum(text.count(letter) ** 0.5 for letter in _OWN_LETTERS.get(code, ""))
        for code, common in _COMMON_WORDS.items()
    }
    return max(votes, key=votes.__getitem__)
