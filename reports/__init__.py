"""The report generator: tables, charts, HTML reports and the stepper."""
