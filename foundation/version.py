"""The release number, which results record."""

VERSION = "0.1.0"
