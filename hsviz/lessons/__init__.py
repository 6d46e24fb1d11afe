"""Lessons are TOML files, so that a teacher can add one without code. See docs/teaching.md."""

from hsviz.lessons.lesson import FOLDER_VARIABLE, Claim, Control, Lesson, all_lessons, read_lesson

__all__ = ["FOLDER_VARIABLE", "Claim", "Control", "Lesson", "all_lessons", "read_lesson"]
