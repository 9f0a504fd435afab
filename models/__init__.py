"""What a queueing system is, and the event routines that run one."""
