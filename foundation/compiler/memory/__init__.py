"""The objects of a compiled model, in native memory. Python keeps live views of them.

memory        moves the objects; read this first
allocator     hands out the memory
prefaulting   gets the pages of a large list from the system early
values        reads and writes a field's value as words
views         the classes that the Python objects have after they were moved
native_list   a compiled list or deque, as Python sees it during a run
shared_lists  keeps a real Python list the same as its compiled copy
constants     notices a change to a global or a class attribute that was compiled in
snapshot      a copy of the memory, from which a model is put back as it was
pooled        decides whether the objects of a Pool may be copies of one
"""

from .memory import has_users_code, is_native, native_bytes
from .snapshot import Snapshot

__all__ = ["Snapshot", "has_users_code", "is_native", "native_bytes"]
