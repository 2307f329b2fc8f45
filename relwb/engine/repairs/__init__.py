"""Estimate a rare loss by following a population of networks while they are repaired.

At time 0 every element is down. Each is repaired after an exponential time of rate -ln(p_fail), so at
time 1 it is down with probability p_fail. The loss only falls on the way. docs/engine.md has the method.
"""

#: What an element's repair would do: nothing, ever; something; or end all loss.
IDLE, OPEN, DECISIVE = 0, 1, 2
