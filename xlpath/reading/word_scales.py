"""Answers given in words, mapped by whole known scales."""

import re
from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True)
class WordScale:
    name: str
    values: dict[str, int]

    @property
    def top(self) -> int:
        return max(self.values.values())


def _scale(name: str, *steps: str, start: int = 1) -> WordScale:
    """Each step lists its wordings, split by bars."""
    return WordScale(name, {word: i for i, step in enumerate(steps, start) for word in step.split("|")})


def _bipolar(name: str, low: str, high: str, strongest: str, milder: str) -> list[WordScale]:
    """The five- and seven-point scales between two opposite words."""

    def step(adverbs: str, word: str) -> str:
        return "|".join(f"{adverb} {word}|{word} {adverb}" for adverb in adverbs.split("|"))

    neutral = "|".join(
        f"neither {a} {joint} {b}" for a, b in ((high, low), (low, high)) for joint in ("nor", "or")
    )
    neutral += "|neutral|undecided|neither"
    mild = "somewhat|slightly|fairly|tend to"
    first, last = step(strongest, low), step(strongest, high)
    five, seven = f"{name}, 5 points", f"{name}, 7 points"
    return [
        _scale(five, first, low, neutral, high, last),
        _scale(five, first, step(mild, low), neutral, step(mild, high), last),
        _scale(five, low, step(mild, low), neutral, step(mild, high), high),
        _scale(
            seven,
            first,
            f"{low}|{step(milder, low)}",
            step(mild, low),
            neutral,
            step(mild, high),
            f"{high}|{step(milder, high)}",
            last,
        ),
    ]


_VERY = "very|extremely|completely"
SCALES = (
    _scale("yes/no", "no|n", "yes|y", start=0),
    _scale("true/false", "false", "true", start=0),
    *_bipolar("agreement", "disagree", "agree", "strongly|completely|totally", "moderately|mostly"),
    *_bipolar("satisfaction", "dissatisfied", "satisfied", _VERY, "moderately|mostly"),
    *_bipolar("satisfaction", "unsatisfied", "satisfied", _VERY, "moderately|mostly"),
    *_bipolar("likelihood", "unlikely", "likely", _VERY, "moderately"),
    *_bipolar("ease", "difficult", "easy", _VERY, "moderately"),
    _scale(
        "frequency, 5 points",
        "never",
        "rarely|seldom",
        "sometimes|occasionally",
        "often|frequently",
        "always",
    ),
    _scale("frequency, 5 points", "never", "sometimes", "about half the time", "most of the time", "always"),
    _scale(
        "quality, 5 points",
        "very poor|very bad|terrible",
        "poor|bad",
        "fair|average|acceptable|neutral",
        "good",
        "very good",
    ),
    _scale("quality, 5 points", "poor", "fair", "good", "very good", "excellent"),
    _scale("quality, 5 points", "very poor|terrible", "poor", "average|fair", "good", "excellent"),
    _scale(
        "importance, 5 points",
        "not at all important|not important",
        "slightly important",
        "moderately important|somewhat important",
        "very important",
        "extremely important",
    ),
    _scale(
        "importance, 5 points",
        "not at all important|not important|unimportant",
        "slightly important",
        "moderately important",
        "important",
        "very important",
    ),
    _scale(
        "extent, 5 points",
        "not at all",
        "slightly|a little",
        "moderately|somewhat",
        "very|very much",
        "extremely",
    ),
    _scale("level, 5 points", "very low", "low", "medium|moderate|average", "high", "very high"),
)
SCALE_WORDS = frozenset(word for scale in SCALES for word in scale.values)

_LEADING = re.compile(r"\(?(-?\d{1,3})\s*(?:([-–=:.)])\s*|\s)\(?([^\W\d_].*?)\)?")
_TRAILING = re.compile(r"[^\W\d_][^\d]*\((-?\d{1,3})\)")
_ANSWER_CODE = re.compile(r"ao?(\d{1,3})")


def find_scale(words: Collection[str]) -> WordScale | None:
    """The shortest known scale that has all these words."""
    return next((scale for scale in SCALES if all(word in scale.values for word in words)), None)


def numbered_label(folded: str) -> float | None:
    """The number in '5 - Agree', 'Agree (5)' or LimeSurvey's 'AO05'."""
    if (match := _LEADING.fullmatch(folded)) and (match[2] or match[3] in SCALE_WORDS):
        return float(match[1])
    match = _TRAILING.fullmatch(folded) or _ANSWER_CODE.fullmatch(folded)
    return float(match[1]) if match else None
