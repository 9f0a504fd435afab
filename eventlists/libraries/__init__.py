"""Event lists that are written in C, C++ or Rust, and built as a shared library. Read library_list.py first.

library_list  the five functions that a library must have, and the event list that calls them
process       runs work in another process, so that a crash or an endless loop does not end ours
"""
