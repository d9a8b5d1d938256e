"""Korean and Chinese code pages use the same bytes."""

import pytest

from jsppm.reading.text import decode


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp949", "선반 밀링 절단기 용접 도장 프레스 연삭기 조립 머시닝센터 열처리 검사 포장 톱"),
        ("gbk", "车床 铣床 磨床 钻床 焊接 喷漆 冲压 装配 加工中心 热处理 检验 包装 锯床"),
    ],
)
def test_even_one_name_tells_them_apart(encoding, names):
    for name in (*names.split(), names):
        text = f"job,machine,processing\nA,{name},2\n"
        assert decode(text.encode(encoding)) == text


def test_rare_korean_syllables_are_known_by_their_spaces():
    text = "job,machine,processing\nA,뗏목 썰매,2\n"
    assert decode(text.encode("cp949")) == text
