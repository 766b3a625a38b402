"""The paper's figures and tables, run again and returned as plain data.

``records`` has what an experiment takes and gives back, and ``printed`` the paper's own numbers.
Then each module has a function for each figure and table: ``continuous`` for the differential
equation, ``discrete`` for Algorithm 1, and ``learning`` for the kernel models.
"""
