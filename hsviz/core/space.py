from hsviz.core.variables import Space

__all__ = ["Space"]
