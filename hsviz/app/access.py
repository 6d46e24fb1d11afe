"""Decides which pages may ask questions, and which may see a user's code."""

import logging
import traceback
from collections.abc import Mapping
from functools import lru_cache

import streamlit as st
from starlette.datastructures import Headers

from hsviz.errors import InputError
from hsviz.own import failures

LOOPBACK = ("localhost", "127.0.0.1", "::1")

shares_code = False  # with everybody, and in files. `hsviz --share-code` sets it.


def is_from_this_site(headers: Headers) -> bool:
    """A page of another site can make a browser post here, but cannot hide where it came from."""
    if site := headers.get("Sec-Fetch-Site"):  # browsers leave it out over plain HTTP
        return site == "same-origin"
    return "Origin" not in headers or headers["Origin"].partition("://")[2] == headers.get("Host")


def may_see_code(headers: Mapping[str, str]) -> bool:
    """Whether code is shared, or the page with these headers is open on this machine.

    A proxy on this machine may add no header, and pass on any that a visitor makes up. So no page
    counts as local once the server answers to any other name.
    """
    if shares_code:
        return True
    names, port = st.get_option("server.allowedHosts"), st.get_option("server.port")
    is_private = names and {*names, st.get_option("server.address")} <= set(LOOPBACK)
    here = [f"{name}:{port}" for name in ("localhost", "127.0.0.1", "[::1]")]
    is_forwarded = any(word in name.lower() for name in headers for word in ("forwarded", "via"))
    host = headers.get("Host")
    is_here = host in here and headers.get("Origin") == f"http://{host}"
    return bool(is_private) and is_here and not is_forwarded


def told(error: Exception, headers: Mapping[str, str]) -> failures.Told:
    """An error as this page may see it. What it may not see goes to the server's terminal."""
    if not isinstance(error, InputError):
        _log_once("".join(traceback.format_exception(error)))
        return failures.Told("hsviz met an unexpected error, and logged it on the server.")
    may_see = may_see_code(headers)
    if isinstance(error, failures.OwnCodeError) and not may_see:
        _log_once(str(error))
    return failures.told(error, may_see)


@lru_cache(maxsize=16)  # a drag meets the same error many times
def _log_once(text: str) -> None:
    logging.getLogger("hsviz").error(text)
