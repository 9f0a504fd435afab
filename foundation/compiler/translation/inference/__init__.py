"""Our types, and what Numba's type inference must know about them. Read object_types.py first.

object_types  objects, lists, methods and event routines, and which value fits in which field
number_types  ints of more than 64 bits, and values such as `int | None`
enums         the members of an Enum
tables        constant tables, which become tuples
typing_rules  the types of attributes, of indexing, and of comparisons between objects
"""
