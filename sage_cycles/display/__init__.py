r"""
Pictures, tables and progress bars
"""
