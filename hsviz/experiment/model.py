"""The base of all experiment descriptions, which are frozen and give readable errors."""

from collections.abc import Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, ValidationInfo

from hsviz.errors import LARGEST_WHOLE, InputError, number, quoted, whole


def _number(value: object, info: ValidationInfo) -> float:
    return number(value, info.field_name or "A value")


def _whole(value: object, info: ValidationInfo) -> int:
    return whole(value, info.field_name or "A value", -LARGEST_WHOLE, LARGEST_WHOLE)


def _schedule_text(value: object) -> object:
    """People write a constant as a number, and two ends as a list."""
    if isinstance(value, list | tuple):
        return ":".join(map(str, value))
    return str(value) if isinstance(value, int | float) else value


def _rate(value: object, info: ValidationInfo) -> float | str:
    """A number, or the text of a schedule."""
    text = str(_schedule_text(value))
    return text if ":" in text else _number(value, info)


def _bounds_texts(value: object) -> object:
    """People write a range as a pair, as in SciPy."""
    entries = [value] if isinstance(value, str) else value
    if not isinstance(entries, list | tuple):
        return entries
    if len(entries) == 2 and all(isinstance(end, int | float) for end in entries):
        entries = [entries]
    return [
        f"{each[0]}:{each[1]}" if isinstance(each, list) and len(each) == 2 else each
        for each in entries
    ]


def _offsets(value: object) -> object:
    offsets = value if isinstance(value, list | tuple) else [value]
    for offset in offsets:
        if isinstance(offset, str) and "," in offset:
            raise InputError(
                f"The shift {quoted(offset)} may be one number or several. Write a point for "
                "decimals, and give each variable's offset on its own."
            )
    return offsets


Number = Annotated[float, BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_whole)]
ScheduleText = Annotated[str, BeforeValidator(_schedule_text)]
Rate = Annotated[float | str, BeforeValidator(_rate)]
Texts = Annotated[tuple[str, ...], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]
BoundsTexts = Annotated[tuple[str, ...], BeforeValidator(_bounds_texts)]
Offsets = Annotated[tuple[Number, ...], BeforeValidator(_offsets)]


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def changed(self, **values: Any) -> Self:
        """A validated copy with some values replaced."""
        return validate(type(self), {**dict(self), **values})

    def plain(self, for_link: bool = False) -> dict[str, Any]:
        """Return the settings as JSON values, and leave out the empty ones.

        A link also leaves out what a user's own file decides, so that it follows an edit to it.
        """
        kept = (name for name, field in type(self).model_fields.items() if not field.exclude)
        values = {name: _plain(getattr(self, name), for_link) for name in kept}
        return {name: value for name, value in values.items() if value not in (None, "", [])}


def _plain(value: object, for_link: bool) -> object:
    if isinstance(value, Model):
        return value.plain(for_link)
    return [_plain(item, for_link) for item in value] if isinstance(value, tuple) else value


_M = TypeVar("_M", bound=Model)


def validate(model: type[_M], data: Mapping[str, Any]) -> _M:
    """Build `model`, or raise the first error with a dotted path to its field."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        error = failure.errors()[0]
    path, cause = [str(step) for step in error["loc"]], error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        raise InputError(str(cause), ".".join([*path, cause.field]).strip("."))
    name = quoted(".".join(path))
    if error["type"] == "extra_forbidden":
        message = f"There is no setting called {name}."
    elif error["type"] == "missing":
        message = f"The setting {name} is missing."
    else:
        need = {"model_type": "should be a group of settings", "tuple_type": "should be a list"}
        reason = need.get(error["type"], error["msg"].removeprefix("Input ").split(", unable")[0])
        message = f"The setting {name} {reason}, not {quoted(error['input'])}."
    raise InputError(message, ".".join(path))


def one_line(text: str, label: str, most: int) -> str:
    """A user's name or title, without line breaks or characters that no format can hold."""
    cleaned = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    if len(cleaned) > most:
        raise InputError(f"The {label} has {len(cleaned)} characters; the limit is {most}.")
    return cleaned
