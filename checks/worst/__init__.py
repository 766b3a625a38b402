"""The worst cases for given parameters, over quadratics and over all functions.

They are found numerically. Each value is what the simulator gives for a witness, so the true worst
case is at least as bad; that it is no worse is not proved.
"""
