r"""
The compiled kernel; nothing here imports Sage
"""
