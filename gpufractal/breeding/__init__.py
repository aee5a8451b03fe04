"""Making new flames from given ones. Nothing here needs a device."""
