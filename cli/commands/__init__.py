"""One file for each command. A command reads its flags, calls the Python function, and prints the result.

Read run.py first. To add a command, write a file with EXAMPLES and a function of the same name as the file,
and add it to the list in cli/main.py.
"""
