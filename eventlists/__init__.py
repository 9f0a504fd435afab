"""The event-list interface, and one file per structure."""
