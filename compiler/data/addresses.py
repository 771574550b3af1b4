"""The letters of a spreadsheet's columns. This file imports nothing, so that any process may use it."""


def column_letters(column: int) -> str:
    """`A` for 0, and `AA` for 26."""
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return letters


def column_number(letters: str) -> int:
    """0 for `A`, and 26 for `AA`."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
