"""The panel, and all else that is drawn over the picture."""

from gpufractal.viewer.panel.interface import Panel

__all__ = ["Panel"]
