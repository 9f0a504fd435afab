"""The stepper: the real engine, recorded event by event, as a table or as a page that plays it back."""
