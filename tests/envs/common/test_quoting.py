import shlex

import pytest

from jc5a.envs.common import command_line


@pytest.mark.parametrize("windows", [False, True])
def test_double_quotes_serve_both_shells(windows):
    words = ["jc5a", "seeds=[3,7]", "out=my results", "a&b", "it's", "x=1,2", ""]
    line = 'jc5a "seeds=[3,7]" "out=my results" "a&b" "it\'s" x=1,2 ""'
    assert command_line(words, windows) == line
    assert shlex.split(line) == words


def test_what_double_quotes_cannot_hold():
    assert command_line(["$(date)", 'a"b'], windows=False) == "'$(date)' 'a\"b'"
    words = [r"out=C:\runs", "C:\\my runs\\", 'a"&b', "%PATH%"]
    assert command_line(words, windows=True) == r'out=C:\runs "C:\my runs\\" "a""&b" ""^%"PATH"^%""'
