"""Who is served next, one file each."""
