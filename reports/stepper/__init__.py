"""The stepper: it records a run of the real engine event by event, and shows it as a table or a page.

steps.py      the public function `step` (read this first)
preparing.py  sets up the recording of a model, a trace or a user's own Simulation
recorder/     runs the engine and records the state after each event
display/      shows a recording: as a table, at a prompt or as an interactive page
assets/       the HTML, the style sheet and the scripts of that page
"""
