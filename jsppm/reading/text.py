"""From bytes to text, in whatever encoding a file was saved."""

import codecs
import re
import unicodedata

from jsppm.model.errors import InputError, Setting, quoted, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_SCRIPTS = ["cp1251", "gb18030", "cp932", "cp950", "cp949", "cp1253", "cp1255", "cp1256"]
_SAMPLE = 100_000
# Korean is written almost wholly in this fifth of its code page's syllables. Chinese bytes, which
# are valid there too, fall on all of them alike.
_USUAL_KOREAN = frozenset(
    "가각간갈감갑강같개객거건걸검것게겨격견결경계고곡곤골공과관광교구국군굴권귀규균그극근글금급기"
    "긴길김깎까끝나난날남납내냉너널네넷년노녹논농높누느는능늦니님다단달담당대더던덕데도독동되된됨"
    "두뒤드득든들듬등디딩따때또뚫라락란람랑래랙량러런레렌력련렬령로록론롤롯료루류륙률르른름리린릴"
    "림립링마막만많말망맞매머먼메멘면명모목몰몸무문물미민밀밍및바박반받발밥방배백밴뱅버번범법베벤"
    "벨변별병보복본볼봉부북분불붙브블비빈빌빙사삭산살삼삽상새색생샌샤서석선설성세센셋셔션소속손송"
    "쇄수숙순술쉬스슬습승시식신실심싱아안않알암압앞애액야약양어언얼업없었에엔여역연열염영예오온올"
    "와완왕외요용우운울워원월웨위유육윤율으은을음응의이인일임입있자작잔잘잠장재저적전절점접정제젝"
    "젯조족존종좌주죽준줄중즈즉증지직진질집짜쪽차착찰참창채책처척천철첨첫청체초촉총최추축출춤충취"
    "측층치칙친칠침칭카칼캐캡커컨컴컷케켓코콘콜크클큰키타탁탄탈탑탕태택탭터턴털테텍템토톤톱통퇴투"
    "튜트특틀티틴팀팅파판팔패팩퍼펀펌페편평폐포폭폴폼표푸품풀풍프플피픽핀필핑하학한할함합항해핸했"
    "행향허험헤혁현협형호혼홀홈홍화확환활황회획효후휠휴흑흥희히힘"
)


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text, with plain line ends. A guess at a legacy code page comes with a warning."""
    encoding = encoding or _evident_encoding(data) or _guessed_encoding(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}. Try utf-8 or cp1252.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"line {line} is not valid {encoding}. Save the file as UTF-8, or pass --encoding."
        ) from None
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for encoding, half in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if half.count(0) > len(half) / 2:
            return encoding
    text = data.decode("utf-8", "replace")
    if "\ufffd" not in text or _reading(data, "utf-8") is not None:
        return "utf-8"
    # A stray byte in UTF-8 is an error to point at; any code page would garble all the rest.
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if text.count("\ufffd") * 3 <= foreign else None


def _guessed_encoding(data: bytes) -> str:
    runs = re.findall(rb"[\x80-\xff]+", data[:_SAMPLE])
    among_latin = re.findall(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][A-Za-z]", data[:_SAMPLE])
    if max(map(len, runs), default=0) <= (3 if len(among_latin) >= len(runs) / 2 else 1):
        # Statistics mistake short Western European text for its neighbours, so it comes first.
        readable = [page for page in ("cp1252", "cp1250") if _reading(data, page) is not None]
        encoding = min(readable, key=lambda page: _signs_in_words(data, page), default=None)
    else:
        encoding = _other_script(data)
    if encoding is None:
        raise InputError("this is not text in a known encoding. Save it as CSV UTF-8 or .xlsx.")
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w*", data.decode(encoding))
    fix = Setting("encoding")
    warn(
        f"The file is not UTF-8. Read as {encoding}, it has {quoted(example and example[0])}; "
        f"if that is wrong, pass {fix}.",
        fix,
    )
    return encoding


def _other_script(data: bytes) -> str | None:
    from charset_normalizer import from_bytes

    if _is_korean((_reading(data, "cp949") or "")[:_SAMPLE]):
        return "cp949"
    if (chinese := _reading(data, "gb2312")) is not None:
        leads = [char.encode("gb2312")[0] for char in chinese[:_SAMPLE] if char > "\u4dff"]
        if leads and sum(lead < 0xD8 for lead in leads) > 0.9 * len(leads):  # the common ones
            return "gb18030"
    match = from_bytes(data, cp_isolation=_OTHER_SCRIPTS, threshold=1.0).best()
    return match.encoding if match and _reading(data, match.encoding) is not None else None


def _is_korean(text: str) -> bool:
    """Text in its usual syllables; or wholly in its script, and long or with spaces."""
    letters = [char for char in text if char.isalpha() and not char.isascii()]
    if sum(map(_USUAL_KOREAN.__contains__, letters)) > 0.7 * len(letters):
        return True
    # Python writes a syllable that the basic code page lacks as eight bytes.
    is_basic = all("가" <= char <= "힣" and len(char.encode("euc_kr")) == 2 for char in {*letters})
    return is_basic and (len({*letters}) > 11 or bool(re.search("[가-힣] [가-힣]", text)))


def _reading(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _signs_in_words(data: bytes, encoding: str) -> int:
    inside = re.findall(r"(?<=[a-z])[^\x00-\x7f\xa0’–](?=[a-z])", data[:_SAMPLE].decode(encoding))
    return sum(not unicodedata.category(char).startswith("L") for char in inside)
