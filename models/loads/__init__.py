"""How much work each station gets, found without a run. Read the files in this order.

traffic_equations.py   how often jobs visit each station
offered.py             the load of each station; skills.py has that of a station with skills
stability.py           which stations cannot keep up
"""
