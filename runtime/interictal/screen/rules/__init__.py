"""The rules by which screens of release 0.2 judge pages, find events, and tell the state.

Only bundles of that release use this folder. They must keep their answers, so it never changes.
"""
