"""The ways in which a job's visit to a station can end."""

OUTCOMES = ("completed", "rejected", "balked", "reneged", "dropped", "retried", "jockeyed", "in_system")
COMPLETED, REJECTED, BALKED, RENEGED, DROPPED, RETRIED, JOCKEYED, IN_SYSTEM = range(len(OUTCOMES))
