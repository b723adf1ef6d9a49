"""Line numbers for messages. A line may end in LF, CRLF or CR."""

import re

LINE_END = re.compile(r"\r\n?|\n")


def line_ends(text: str, start: int = 0, end: int | None = None) -> int:
    lone_returns = text.count("\r", start, end)
    if lone_returns:
        lone_returns -= text.count("\r\n", start, end)
    return text.count("\n", start, end) + lone_returns
