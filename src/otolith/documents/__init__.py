"""The result documents, as the types of the plain dictionaries that hold them.

A key that is added after a file's first release is `NotRequired`, since saved files lack it.
"""
